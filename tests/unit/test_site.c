#include "check.h"
#include "config/site.h"

#include <stdlib.h>
#include <string.h>

#define ZONE "[zone screen]\nx_m = 0 2\n"
#define ALERT ZONE "[alert dry]\nzone = screen\n"

static site_config parse(const char *text)
{
    site_config site;
    error err;
    if (!site_parse(text, strlen(text), "/srv/site", &site, &err))
        fail_msg("%s", err.message);
    return site;
}

static void an_empty_file_gives_the_defaults(void **state)
{
    (void)state;
    site_config site = parse("");
    assert_string_equal(site.method->name, "field");
    assert_string_equal(site.inbox, "/srv/site/surveys");
    assert_string_equal(site.state, "/srv/site/state");
    assert_near(site.cell_m, 0.25, 0);
    assert_near(site.errors.time_zero_sd_ns, 0.7, 0);
    assert_true(site.air);
    assert_true(isnan(site.silent_hours));
    assert_null(site.database_url);
    site_free(&site);
}

static void paths_count_from_the_file(void **state)
{
    (void)state;
    site_config site = parse("[site]\ninbox = ./in box/\nstate = /var/state\n[database]\nurl =\n");
    assert_string_equal(site.inbox, "/srv/site/in box");
    assert_string_equal(site.state, "/var/state");
    assert_null(site.database_url);
    site_free(&site);
}

static void the_count_of_numbers_settles_a_comma(void **state)
{
    (void)state;
    const struct {
        const char *text;
        double left_m, right_m;
    } cases[] = {
        {"[zone a]\nx_m = 0,5 2", 0.5, 2},      {"[zone a]\nx_m = 1,5", 1, 5},
        {"[zone a]\nx_m = 0,5; 2,5", 0.5, 2.5}, {"[zone a]\nx_m = 0.5, 2.5", 0.5, 2.5},
        {"[zone a]\nx_m = 0,5, 2,5", 0.5, 2.5}, {"[zone a]\nx_m = \u22121 2e0 # m", -1, 2},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        site_config site = parse(cases[i].text);
        assert_near(site.zones[0].x_m[0], cases[i].left_m, 0);
        assert_near(site.zones[0].x_m[1], cases[i].right_m, 0);
        site_free(&site);
    }
}

static void texts_keep_their_marks(void **state)
{
    (void)state;
    site_config site = parse("[notify]\nwebhook = https://example.org/a;b#c?d=e ; the hook\n"
                             "smtp_password = \"two ; words\" # quoted\n"
                             "command = 'my tool' --say \"a # b\"\n"
                             "[zone '; DROP TABLE]\n");
    assert_string_equal(site.notify.webhook, "https://example.org/a;b#c?d=e");
    assert_string_equal(site.notify.smtp_password, "two ; words");
    assert_string_equal(site.notify.command, "'my tool' --say \"a # b\"");
    assert_string_equal(site.zones[0].name, "'; DROP TABLE");
    site_free(&site);
}

static void a_panel_fills_both_of_its_structs(void **state)
{
    (void)state;
    site_config site = parse("[panel North]\ndepth_m = 1 9\n[grid]\n"
                             "[PANEL north]\nantenna_offset_m = 0.665\n");
    assert_int_equal(site.panel_count, 1);
    assert_near(site_extent(&site, "NORTH")->depth_m[1], 9, 0);
    assert_near(read_options_layout(&site.reading, "north")->antenna_offset_m, 0.665, 0);
    site_free(&site);
}

static void a_mistake_names_its_line(void **state)
{
    (void)state;
    const char *const cases[][2] = {
        {"[grid]\n\ncel_m = 1", "line 3: unknown key 'cel_m' in [grid]; the keys are cell_m, air"},
        {"[grid]\nseed = 1", "line 2: unknown key 'seed' in [grid]; [inversion] has such a key"},
        {"[grid]\nair = no\n[GRID]\nAIR = no", "line 4: air is repeated: line 2 sets it too"},
        {ZONE ZONE, "line 4: x_m is repeated: line 2"},
        {"[gird]", "line 1: unknown section [gird]; the sections are site, database"},
        {"[grid fine]", "line 1: [grid] takes no name"},
        {"[zone]", "line 1: [zone] needs a name"},
        {"[grid", "line 1: the section's name lacks its closing ]"},
        {"[grid] air = no", "line 1: only a comment may follow"},
        {"air = no", "line 1: 'air' stands before any [section]"},
        {"[grid]\nair", "line 2: expected 'key = value'"},
        {"[site]\nname =", "line 2: name has no value"},
        {"[grid]\ncell_m =", "line 2: cell_m has no value"},
        {"[grid]\ncell_m = 25 cm", "line 2: cell_m must be a number, not '25 cm'"},
        {"[grid]\ncell_m = nan", "line 2: cell_m must be a number"},
        {"[grid]\ncell_m = 0", "line 2: cell_m must lie between"},
        {"[grid]\nair = maybe", "line 2: air must be yes or no"},
        {"[inversion]\nseed = 1.000", "line 2: seed must be a whole number"},
        {"[inversion]\nmethod = best", "line 2: method cannot be 'best'; the choices are field"},
        {"[zone a]\nx_m = 1,5,2", "line 2: x_m must be 2 numbers"},
        {"[zone a]\n\ndepth_m = 9 4", "line 3: depth_m must go from the lesser"},
        {"[petrophysics]\nmodel = calibration\na = 0.1", "line 2: a calibration needs a and b"},
        {"[site]\ninbox = .\nstate = ./", "line 3: inbox and state must be different"},
        {"[alert a]\ndrop_by = 0.1\nzone = none", "line 3: there is no [zone none]"},
        {"[alert Poor-Epoch]", "line 1: poor-epoch is the name of a built-in alert"},
        {ALERT, "line 3: [alert dry] needs just one of"},
        {ALERT "drop_by = 0.1\nrise_by = 0.1", "line 3: [alert dry] needs just one of"},
        {ALERT "drop_by = 0.1\nprobability = 90", "line 6: probability must lie between"},
        {ALERT "drop_by = 0.1\nresolve_probability = 0.9", "below its probability"},
        {"[notify]\nwebhook = example.org/hook", "webhook must be a URL"},
        {"[notify]\nmail_to = a@example.org", "mail needs all of"},
        {"[notify]\ncommand = say 'a", "command has a quote that is not closed"},
        {"[site]\ntimezone = Mars/Olympus", "Mars/Olympus"},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        site_config site;
        error err;
        assert_false(site_parse(cases[i][0], strlen(cases[i][0]), "/", &site, &err));
        assert_int_equal(err.kind, ERROR_SETTINGS);
        if (!strstr(err.message, cases[i][1]))
            fail_msg("'%s' lacks '%s'", err.message, cases[i][1]);
    }
}

static void useless_settings_are_warned_of(void **state)
{
    (void)state;
    site_config site = parse(ALERT "theta_below = 0.01\n[petrophysics]\nporosity = 0.3");
    assert_non_null(strstr(site.warnings.text, "[alert dry] may never fire"));
    assert_non_null(strstr(site.warnings.text, "line 7: porosity has no effect"));
    site_free(&site);
    site = parse(ALERT "theta_below = 0.01\n[petrophysics]\nmodel = crim\nporosity = 0.3");
    assert_string_equal(site.warnings.text, "");
    site_free(&site);
}

static void a_code_page_is_named_or_its_guess_is_warned_of(void **state)
{
    (void)state;
    site_config site = parse("[site]\nname = \xC4\xEE\xED\n[input]\nencoding = windows-1251");
    assert_string_equal(site.name, "Дон");
    assert_string_equal(site.warnings.text, "");
    site_free(&site);
    site = parse("[site]\nname = \xC4\xEE\xED");
    assert_non_null(strstr(site.warnings.text, "Windows-1252"));
    site_free(&site);
}

static bool same_fingerprint(const char *first, const char *second)
{
    const char *texts[] = {first, second};
    char prints[2][FINGERPRINT_SIZE];
    for (int i = 0; i < 2; i++) {
        site_config site = parse(texts[i]);
        error err;
        assert_true(site_fingerprint(&site, "main", prints[i], &err));
        site_free(&site);
    }
    return strcmp(prints[0], prints[1]) == 0;
}

static void the_fingerprint_follows_the_results(void **state)
{
    (void)state;
    assert_true(same_fingerprint("", "[grid]\ncell_m = 0,250\n[inversion]\nmethod = FIELD"));
    assert_true(same_fingerprint("", "[inversion]\nthreads = 3\n[notify]\ncommand = true"));
    assert_true(same_fingerprint("", "[zone a]\npanel = north\n[panel north]\nx_m = 0 1"));
    assert_false(same_fingerprint("", "[grid]\ncell_m = 0.5"));
    assert_false(same_fingerprint("", "[inversion]\nseed = 2"));
    assert_false(same_fingerprint("", "[inversion]\nmethod = field-mcmc"));
    assert_false(same_fingerprint("", "[field]\nmembers = 100"));
    assert_false(same_fingerprint("", "[petrophysics]\nmodel = crim"));
    assert_false(same_fingerprint("", "[panel main]\nx_m = 0 1"));
    assert_false(same_fingerprint("", "[zone all]"));
    assert_false(same_fingerprint(ALERT "drop_by = 0.01", ALERT "drop_by = 0.02"));
}

static void the_description_reads_back_as_the_same_site(void **state)
{
    (void)state;
    const char *text = "[grid]\ncell_m = 0.1\n[petrophysics]\nmodel = crim\nporosity = 0.3\n"
                       "[zone a ; b]\ndepth_m = 1 2\n[alert x]\nzone = \"A ; B\"\nrise_by = 0.02";
    site_config site = parse(text);
    char *description = site_describe(&site, "main");
    assert_true(same_fingerprint(text, description));
    free(description);
    site_free(&site);
}

static void an_alert_stays_as_it_was_between_its_probabilities(void **state)
{
    (void)state;
    site_config site = parse(ALERT "drop_by = 0.01");
    const double probability[] = {0.89, 0.9, 0.85, 0.95, 0.11, 0.1, 0.89};
    const bool expected[] = {false, true, true, true, true, false, false};
    bool firing = false;
    for (size_t i = 0; i < sizeof expected; i++) {
        firing = alert_is_firing(site.alerts, probability[i], firing);
        assert_int_equal(firing, expected[i]);
    }
    site_free(&site);
}

static void each_threshold_weighs_the_members_past_it(void **state)
{
    (void)state;
    const ensemble ground = {.members = 4, .weight = (double[]){0.1, 0.2, 0.3, 0.4}};
    const zone_moisture zone = {.theta = (float[]){0.05F, 0.07F, 0.09F, 0.11F},
                                .change = (float[]){-0.03F, -0.005F, 0.005F, 0.03F}};
    const char *rules[] = {ALERT "drop_by = 0.01", ALERT "rise_by = 0.01",
                           ALERT "theta_below = 0.08", ALERT "theta_above = 0.06"};
    const double expected[] = {0.1, 0.4, 0.3, 0.9};
    for (size_t i = 0; i < sizeof rules / sizeof *rules; i++) {
        site_config site = parse(rules[i]);
        assert_near(alert_probability(site.alerts, &zone, &ground), expected[i], 1e-12);
        site_free(&site);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_empty_file_gives_the_defaults),
        cmocka_unit_test(paths_count_from_the_file),
        cmocka_unit_test(the_count_of_numbers_settles_a_comma),
        cmocka_unit_test(texts_keep_their_marks),
        cmocka_unit_test(a_panel_fills_both_of_its_structs),
        cmocka_unit_test(a_mistake_names_its_line),
        cmocka_unit_test(useless_settings_are_warned_of),
        cmocka_unit_test(a_code_page_is_named_or_its_guess_is_warned_of),
        cmocka_unit_test(the_fingerprint_follows_the_results),
        cmocka_unit_test(the_description_reads_back_as_the_same_site),
        cmocka_unit_test(an_alert_stays_as_it_was_between_its_probabilities),
        cmocka_unit_test(each_threshold_weighs_the_members_past_it),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
