#include "cli/command.h"
#include "cli/options.h"
#include "compare/comparison.h"
#include "log/log.h"

#include <limits.h>
#include <sys/stat.h>

typedef struct {
    selection_options which;
    const char *table, *picture;
    char **files;
    int file_count;
} request;

static bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

/* Takes the one folder out of the operands, wherever it stands. */
static bool sort_operands(const command_operands *given, request *asked, error *err)
{
    asked->files = given->words;
    for (int i = 0; i < given->count; i++) {
        if (!is_folder(given->words[i]))
            asked->files[asked->file_count++] = given->words[i];
        else if (asked->which.folder)
            return FAIL(err, ERROR_SETTINGS, "%s is a second folder", given->words[i]);
        else
            asked->which.folder = given->words[i];
    }
    if (asked->picture && !canvas_knows(asked->picture))
        return FAIL(err, ERROR_SETTINGS, "--plot takes a name that ends in .svg, .png or .pdf");
    return asked->file_count || FAIL(err, ERROR_SETTINGS, "name a file of readings");
}

static bool read_files(const request *asked, const site_config *site, reading_list *found,
                       error *err)
{
    for (int i = 0; i < asked->file_count; i++) {
        notes assumed = {0};
        if (!readings_read(asked->files[i], &site->reading, found, &assumed, err))
            return false;
        if (*assumed.text)
            log_info("%s: %s", asked->files[i], assumed.text);
    }
    return true;
}

static bool compare(const request *asked, const compare_options *options, error *err)
{
    selection chosen;
    reading_list readings = {0};
    comparison work = {&chosen, .options = *options};
    const canvas_file picture = {asked->picture, USUAL_WIDTH_MM, USUAL_DPI};
    bool done = selection_load(&asked->which, &chosen, err) &&
                read_files(asked, &chosen.site, &readings, err) &&
                comparison_match(&work, &readings, err) && comparison_measure(&work, err) &&
                comparison_calibrate(&work, err) &&
                (!asked->table || comparison_write_csv(&work, asked->table, err)) &&
                (!asked->picture || comparison_draw(&work, &picture, err));
    if (done)
        comparison_print(&work, stdout);
    arena_free(&work.heap);
    readings_free(&readings);
    selection_free(&chosen);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    request asked = {0};
    compare_options how = {.x_m = NAN, .support_m = 0.15, .hours = 48};
    const command_option options[] = {
        OPTION_CONFIG(&asked.which.config),
        {"panel", .text = &asked.which.panel_name},
        {"borehole", .text = &how.borehole},
        {"x", .number = &how.x_m},
        {"support", .number = &how.support_m, .least = 0.001, .most = 100},
        {"hours", .number = &how.hours, .most = 1e6},
        {"probe-sd", .number = &how.probe_sd, .most = 0.2},
        {"output", 'o', .text = &asked.table},
        {"plot", .text = &asked.picture},
        {0},
    };
    command_operands given = {.least = 1, .most = INT_MAX};
    return options_parse(argc, argv, options, &given, err) && sort_operands(&given, &asked, err) &&
           compare(&asked, &how, err);
}

const command cmd_compare = {
    "compare",
    "set neutron-probe or TDR readings against the posterior, and fit a calibration",
    "[-c CONF] [OPTIONS] [DIR] FILE...",
    "Sets the readings in each FILE (time, depth, moisture) against the site's epochs, or those\n"
    "in DIR, the output of `vadose invert`. Prints bias, rms and coverage, and a fitted\n"
    "calibration to paste into site.conf.\n"
    "\n"
    "  -c, --config CONF    the settings (default: ./site.conf)\n"
    "      --panel P        only this panel\n"
    "      --borehole NAME  the [borehole] of readings that give no place\n"
    "      --x M            their distance along the panel (default: the mean over its width)\n"
    "      --support M      how far a reading reaches, each way (default: 0.15)\n"
    "      --hours H        the most time between a reading and its epoch (default: 48)\n"
    "      --probe-sd S     the sd of a reading that states none, in m3/m3 (default: 0)\n"
    "  -o, --output FILE    also write each comparison, as CSV\n"
    "      --plot PICTURE   also draw them, as .svg, .png or .pdf\n",
    run,
};
