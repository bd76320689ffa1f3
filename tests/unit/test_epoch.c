/* The pipeline and the archive, around a method whose answer the test dictates. */
#include "archive/archive.h"
#include "check.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MEMBERS = 1000, RAYS = 9 };

static const double BASELINE_NS_M = 10;
static const diagnostics SOUND = {.rms_ns = 0.2, .converged = true};

/* What the method is to find. */
static struct {
    double slowness_ns_m;
    diagnostics figures;
} dictated;

/* Member m is 0.0001 m ns/m slower than the first, and has a weight in proportion to m. */
static bool dictate(const method_input *input, method_output *output, error *err)
{
    arena *heap = &output->heap;
    ensemble *ground = &output->ground;
    *ground = (ensemble){.nodes = panel_grid(input->cells, 1, 0.25), .members = MEMBERS};
    size_t nodes = grid_nodes(&ground->nodes);
    ground->weight = ARENA_NEW(heap, double, MEMBERS);
    ground->slowness_ns_m = output->sirt_ns_m = ARENA_NEW(heap, float, nodes *MEMBERS);
    float *baseline_ns_m = ARENA_NEW(heap, float, nodes *MEMBERS);
    output->predicted_ns = ARENA_NEW(heap, float, input->picks->count);
    output->kept = ARENA_NEW(heap, bool, input->picks->count);
    if (heap->failed)
        return FAIL_MEMORY(err);
    memset(output->kept, true, input->picks->count);
    for (size_t m = 0; m < MEMBERS; m++) {
        ground->weight[m] = 2.0 * (double)m / (MEMBERS * (MEMBERS - 1.0));
        for (size_t i = m * nodes; i < (m + 1) * nodes; i++) {
            ground->slowness_ns_m[i] = (float)(dictated.slowness_ns_m + 1e-4 * (double)m);
            baseline_ns_m[i] = (float)BASELINE_NS_M;
        }
    }
    ground->baseline_ns_m = input->memory ? baseline_ns_m : NULL;
    output->figures = dictated.figures;
    output->errors.noise_ns = 0.3;
    return true;
}

typedef struct {
    site_config site;
    method stand_in;
    pick rays[RAYS];
    survey picks;
    epoch last;
} history;

static int begin(void **state)
{
    const char *text = "[zone deep]\ndepth_m = 5.1 6\n[alert dry]\nzone = deep\ndrop_by = 0.01";
    history *run = *state = calloc(1, sizeof *run);
    error err;
    if (!run || !site_parse(text, strlen(text), "/", &run->site, &err))
        return -1;
    run->stand_in = *run->site.method;
    run->stand_in.invert = dictate;
    run->site.method = &run->stand_in;
    for (int i = 0; i < RAYS; i++)
        run->rays[i] = (pick){0, 4 + 0.25 * i, 2, 4 + 0.25 * i, 20, 0};
    run->picks = (survey){run->rays, RAYS, .panel_name = "main"};
    return 0;
}

static int end(void **state)
{
    history *run = *state;
    epoch_free(&run->last);
    site_free(&run->site);
    free(run);
    return 0;
}

/* Runs the next epoch from the stored form of the last one's carry, and lists its alerts. */
static const char *next(history *run, double slowness_ns_m, diagnostics figures)
{
    static notes listed;
    error err;
    bundle previous = {0};
    unsigned char *bytes;
    size_t size;
    assert_true(bundle_encode(&run->last.carry, &bytes, &size, &err));
    assert_true(bundle_decode(bytes, size, &previous, &err));
    free(bytes);
    epoch_free(&run->last);
    dictated.slowness_ns_m = slowness_ns_m;
    dictated.figures = figures;
    run->picks.acquired_at += 3600;
    const epoch_input input = {
        .site = &run->site, .picks = &run->picks, .previous = previous.first ? &previous : NULL};
    listed = (notes){0};
    if (!epoch_run(&input, &run->last, &err))
        notes_add(&listed, "%s", err.message);
    bundle_free(&previous);
    for (size_t i = 0; i < run->last.alert_count; i++)
        notes_add(&listed, "%s %s", run->last.alerts[i].alert, alert_state(&run->last.alerts[i]));
    return listed.text;
}

static void a_poor_epoch_neither_fires_nor_resolves(void **state)
{
    history *run = *state;
    const diagnostics poor[] = {{.converged = false},
                                {.converged = true, .picks_rejected = 4},
                                {.converged = true, .rms_ns = 2.1},
                                {.converged = true, .time_zero_ns = -4}};
    assert_string_equal(next(run, 10, SOUND), "");
    for (size_t i = 0; i < sizeof poor / sizeof *poor; i++) {
        assert_string_equal(next(run, 9, poor[i]), "poor-epoch firing");
        assert_non_null(strstr(run->last.warnings.text, "alert dry would be firing"));
        assert_string_equal(next(run, 9, poor[i]), "");
        assert_string_equal(next(run, 9, SOUND), "poor-epoch resolved; dry firing");
        assert_string_equal(next(run, 10, poor[i]), "poor-epoch firing");
        assert_string_equal(next(run, 10, SOUND), "poor-epoch resolved; dry resolved");
    }
}

static void a_change_from_a_poor_baseline_says_so(void **state)
{
    history *run = *state;
    assert_string_equal(next(run, 10, (diagnostics){0}), "poor-epoch firing");
    assert_string_equal(next(run, 9, SOUND), "poor-epoch resolved; dry firing");
    assert_non_null(strstr(run->last.alerts[1].message, "the baseline was a poor epoch"));
}

static void a_zone_that_no_ray_crosses_fires_nothing(void **state)
{
    history *run = *state;
    assert_string_equal(next(run, 10, SOUND), "");
    run->picks.count = 5;
    assert_string_equal(next(run, 9, SOUND), "");
    assert_non_null(strstr(run->last.warnings.text, "no ray crosses its zone"));
    run->picks.count = 6;
    assert_string_equal(next(run, 9, SOUND), "dry firing");
}

static void a_memory_from_other_settings_is_refused(void **state)
{
    history *run = *state;
    assert_string_equal(next(run, 10, SOUND), "");
    run->site.cell_m = 0.5;
    assert_non_null(strstr(next(run, 10, SOUND), "a memory made under other settings"));
}

static void a_thinned_archive_keeps_the_weighted_mean(void **state)
{
    history *run = *state;
    assert_string_equal(next(run, 10, SOUND), "");
    char folder[] = "/tmp/vadose-test-XXXXXX";
    char name[ARCHIVE_NAME_SIZE];
    char path[PATH_MAX];
    assert_non_null(mkdtemp(folder));
    archive_name("main", run->picks.acquired_at, name);
    assert_string_equal(name, "main_1970-01-01T010000Z.h5");
    snprintf(path, sizeof path, "%s/%s", folder, name);
    archived_model model;
    error err;
    assert_true(archive_write(path, &run->last, &err));
    assert_true(archive_read_last(folder, "", &model, &err));

    const ensemble *ground = &model.ground;
    assert_memory_equal(&ground->nodes, &run->last.inversion.ground.nodes, sizeof(grid));
    assert_in_range(ground->members, 200, 256);
    assert_int_equal(model.acquired_at, 3600);
    assert_near(model.errors.noise_ns, 0.3, 0);
    double mean = 0;
    for (size_t m = 0; m < ground->members; m++)
        mean += ground->weight[m] * ground->slowness_ns_m[m * grid_nodes(&ground->nodes)];
    assert_near(mean, 10 + 1e-4 * (2 * MEMBERS - 1) / 3, 1e-4);
    archived_model_free(&model);

    assert_false(archive_read_last(folder, "north", &model, &err));
    assert_int_equal(truncate(path, 5000), 0);
    assert_false(archive_read_last(folder, "MAIN", &model, &err));
    assert_non_null(strstr(err.message, "cut short"));
    assert_int_equal(unlink(path) + rmdir(folder), 0);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test_setup_teardown(a_poor_epoch_neither_fires_nor_resolves, begin, end),
        cmocka_unit_test_setup_teardown(a_change_from_a_poor_baseline_says_so, begin, end),
        cmocka_unit_test_setup_teardown(a_zone_that_no_ray_crosses_fires_nothing, begin, end),
        cmocka_unit_test_setup_teardown(a_memory_from_other_settings_is_refused, begin, end),
        cmocka_unit_test_setup_teardown(a_thinned_archive_keeps_the_weighted_mean, begin, end),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
