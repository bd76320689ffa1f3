#include "cli/command.h"
#include "cli/options.h"
#include "config/site.h"
#include "figure/gather_plot.h"
#include "files/csv.h"
#include "log/log.h"
#include "pipeline/layout.h"
#include "survey/date.h"
#include "survey/files.h"
#include "survey/plain.h"
#include "survey/read.h"
#include "survey/speed.h"
#include "survey/trace_table.h"
#include "waveform/view.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    const char *path, *panel_name, *plot_path;
    bool picks;
} request;

/* Control characters in a name must not reach the terminal. */
static void print_field(const char *label, const char *text, size_t length)
{
    printf("%-13s", label);
    for (size_t i = 0; i < length; i++)
        putchar((unsigned char)text[i] < ' ' ? '?' : text[i]);
    putchar('\n');
}

static void print_notes(const char *label, const notes *list)
{
    for (const char *at = list->text; *at; label = "") {
        const char *end = strstr(at, "; ");
        print_field(label, at, end ? (size_t)(end - at) : strlen(at));
        at = end ? end + 2 : "";
    }
}

static void print_extent(const survey *picks)
{
    double x_m[2] = {INFINITY, -INFINITY}, depth_m[2] = {INFINITY, -INFINITY};
    for (const pick *p = picks->picks; p < picks->picks + picks->count; p++) {
        x_m[0] = fmin(x_m[0], fmin(p->tx_x_m, p->rx_x_m));
        x_m[1] = fmax(x_m[1], fmax(p->tx_x_m, p->rx_x_m));
        depth_m[0] = fmin(depth_m[0], fmin(p->tx_depth_m, p->rx_depth_m));
        depth_m[1] = fmax(depth_m[1], fmax(p->tx_depth_m, p->rx_depth_m));
    }
    printf("x:           %.3f to %.3f m\n", x_m[0], x_m[1]);
    printf("depth:       %.3f to %.3f m\n", depth_m[0], depth_m[1]);
}

static bool print_speeds(const survey *picks, error *err)
{
    double *values = calloc(picks->count, sizeof *values);
    if (!values)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < picks->count; i++)
        values[i] = pick_distance_m(&picks->picks[i]) / picks->picks[i].time_ns;
    double median = sorted_median(values, picks->count);
    printf("speed:       %.3f to %.3f m/ns along straight rays, median %.3f\n", values[0],
           values[picks->count - 1], median);
    for (size_t i = 0; i < picks->count; i++)
        values[i] = picks->picks[i].sd_ns;
    median = sorted_median(values, picks->count);
    if (values[picks->count - 1] > 0)
        printf("stated sd:   median %.3g ns\n", median);
    else
        puts("stated sd:   none");
    free(values);
    return true;
}

/* The grid that the survey would get as a baseline, which also tries the limit on cells. */
static bool print_grid(const site_config *site, survey *picks, error *err)
{
    panel_layout layout;
    if (!survey_normalise(picks, err) || !layout_from_baseline(site, picks, &layout, err))
        return false;
    printf("cells:       %d x %d of %g m, if this is the baseline\n", layout.cells.columns,
           layout.cells.rows, layout.cells.cell_m);
    return true;
}

static bool describe_trace(const site_config *site, const survey *read, error *err)
{
    const surface_trace *trace = &read->trace;
    printf("trace:       %zu samples, one every %.4g ns from %.4g ns\n", trace->samples,
           trace->step_ns, trace->start_ns);
    if (trace->antenna)
        printf("antenna:     %s\n", antenna_names[trace->antenna]);
    if (trace->offset_m > 0)
        printf("offset:      %g m\n", trace->offset_m);
    if (trace->pulse)
        printf("pulse:       %s of %g MHz\n", pulse_names[trace->pulse], trace->frequency_mhz);
    notes warnings = read->warnings;
    if (!site_station(site, read->panel_name))
        notes_add(&warnings, "it cannot be inverted without a [surface %s]", read->panel_name);
    print_notes("assumed:", &read->assumptions);
    print_notes("warnings:", &warnings);
    trace_outline outline;
    if (!trace_outline_of(trace, &outline, err))
        return false;
    printf("arrival:     at %.3g ns, of about %.0f MHz\n", outline.peak_ns,
           1000 * outline.dominant_ghz);
    return true;
}

static bool describe(const site_config *site, survey *picks, error *err)
{
    char date[DATE_TEXT_SIZE];
    print_field("panel:", picks->panel_name, strlen(picks->panel_name));
    printf("acquired_at: %s\n", date_format(picks->acquired_at, date));
    if (picks->trace.samples)
        return describe_trace(site, picks, err);
    printf("picks:       %zu, and %zu dropped\n", picks->count, picks->dropped);
    print_extent(picks);
    if (!print_speeds(picks, err))
        return false;
    print_notes("assumed:", &picks->assumptions);
    print_notes("warnings:", &picks->warnings);
    return print_grid(site, picks, err);
}

static bool is_wanted(const request *asked, const survey *picks)
{
    return !asked->panel_name || strcasecmp(asked->panel_name, picks->panel_name) == 0;
}

/* Several panels make one table, with a last column that tells them apart. */
static void print_picks(const request *asked, const survey_list *found)
{
    const survey *only = found->items;
    while (!is_wanted(asked, only))
        only++;
    if (only->assumptions.text[0])
        log_info("%s: %s", asked->path, only->assumptions.text);
    if (only->warnings.text[0])
        log_warning("%s: %s", asked->path, only->warnings.text);
    if (only->trace.samples)
        trace_table_write(stdout, &only->trace);
    else if (asked->panel_name || found->count == 1)
        plain_write(stdout, only->picks, only->count);
    else
        plain_write_panels(stdout, found->items, found->count, csv_put_text);
}

static bool report(const request *asked, const site_config *site, survey_list *found, error *err)
{
    notes names = {0};
    size_t wanted = 0;
    for (size_t i = 0; i < found->count; i++) {
        notes_add(&names, "%s", found->items[i].panel_name);
        wanted += is_wanted(asked, &found->items[i]);
    }
    if (wanted == 0)
        return FAIL(err, ERROR_INPUT, "%s has no panel %s, only: %s", file_name(asked->path),
                    asked->panel_name, names.text);
    if (asked->picks) {
        print_picks(asked, found);
        return true;
    }
    for (survey *each = found->items; each < found->items + found->count; each++) {
        if (!is_wanted(asked, each))
            continue;
        if (!describe(site, each, err))
            return FAIL(err, err->kind, "%s: %s", file_name(asked->path), err->message);
        if (--wanted > 0)
            putchar('\n');
    }
    return true;
}

/* The picture comes first: it needs no boreholes, and is most wanted when the rest fails. */
static bool plot_and_read(const request *asked, const read_options *options, survey_list *found,
                          error *err)
{
    if (read_options_station(options, ""))
        return FAIL(err, ERROR_SETTINGS,
                    "--plot draws gathers between boreholes; the report draws a station's trace");
    if (!traces_named(asked->path))
        return FAIL(err, ERROR_SETTINGS, "--plot draws raw traces, and %s holds none",
                    file_name(asked->path));
    trace_set traces = {0};
    bool ok = traces_read(asked->path, read_options_traces(options), &traces, err) &&
              gather_plot_write(&traces, file_name(asked->path), asked->plot_path, err);
    if (ok)
        log_info("the gathers are drawn in %s", asked->plot_path);
    ok = ok && survey_from_traces(asked->path, &traces, options, found, err);
    traces_free(&traces);
    return ok;
}

static bool check(const request *asked, const site_config *site, error *err)
{
    char folder_panel[PANEL_NAME_SIZE];
    site_folder_panel(site, asked->path, folder_panel);
    read_options options = site->reading;
    bool configured = asked->panel_name && (read_options_layout(&options, asked->panel_name) ||
                                            site_station(site, asked->panel_name));
    options.folder_panel = configured ? asked->panel_name : folder_panel;
    options.raw_times = asked->picks;
    survey_list found = {0};
    bool ok = asked->plot_path ? plot_and_read(asked, &options, &found, err)
                               : survey_read(asked->path, &options, &found, err);
    ok = ok && report(asked, site, &found, err);
    survey_list_free(&found);
    return ok;
}

static bool run(int argc, char **argv, error *err)
{
    request asked = {0};
    const char *config = NULL, *output = NULL;
    bool plot = false;
    const command_option options[] = {OPTION_CONFIG(&config),
                                      {"picks", .flag = &asked.picks},
                                      {"panel", .text = &asked.panel_name},
                                      {"plot", .flag = &plot},
                                      {"output", 'o', .text = &output},
                                      {0}};
    command_operands operands = {.least = 1, .most = 2};
    if (!options_parse(argc, argv, options, &operands, err))
        return false;
    asked.path = operands.words[0];
    if (operands.count == 2) { /* --plot PICTURE FILE, in either order */
        int picture = file_ends_with(operands.words[1], ".svg") || traces_named(operands.words[0]);
        if (!plot || output || traces_named(operands.words[picture]))
            return FAIL(err, ERROR_SETTINGS, "check takes one file; see 'vadose check --help'");
        asked.path = operands.words[!picture];
        output = operands.words[picture];
    }
    char default_path[PATH_MAX];
    snprintf(default_path, sizeof default_path, "%s.svg", file_name(asked.path));
    if (plot || output)
        asked.plot_path = output ? output : default_path;
    site_config site;
    if (!site_load(config, SITE_OPTIONAL, &site, err))
        return false;
    if (site.warnings.text[0])
        log_warning("%s: %s", site.path, site.warnings.text);
    bool ok = check(&asked, &site, err);
    site_free(&site);
    return ok;
}

const command cmd_check = {
    "check",
    "say how a survey file is understood",
    "[-c CONF] [--picks] [--panel NAME] [--plot [-o PICTURE]] FILE",
    "Reads FILE as the daemon would, and says what it holds and what was assumed.\n"
    "\n"
    "  -c, --config CONF     the settings (default: ./site.conf, if there is one)\n"
    "      --picks           print the physically possible picks as a plain survey: outliers\n"
    "                        are kept, and time zero is not corrected; or a station's trace\n"
    "      --panel NAME      only this panel of a file that holds several; or the [panel] or\n"
    "                        [surface] that the file belongs to\n"
    "      --plot            draw the gathers of raw traces with their picks, as SVG\n"
    "  -o, --output PICTURE  where (default: FILE's name and .svg, in this folder)\n",
    run,
};
