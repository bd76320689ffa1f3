#include "simulate/simulation.h"

#include "files/durable.h"
#include "files/output.h"
#include "method/method.h"
#include "survey/date.h"
#include "survey/plain.h"

#include <limits.h>
#include <math.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>

static const double ALERT_DROP = 0.015;

/* A zone's box, as shares of the panel's width and height. */
static const struct {
    const char *name;
    double across[2], down[2];
} ZONES[] = {
    {"near", {0, 0.5}, {0.25, 0.75}},
    {"far", {0.5, 1}, {0.25, 0.75}},
    {"below", {0, 1}, {0.85, 1}},
};
enum { ZONE_COUNT = sizeof ZONES / sizeof *ZONES };

typedef struct {
    double x_m[2], depth_m[2];
} extent;

simulation simulation_default(bool tiny)
{
    return (simulation){
        .ground = {.spacing_m = tiny ? 2 : 4,
                   .top_m = 4,
                   .bottom_m = tiny ? 6 : 12,
                   .antenna_step_m = tiny ? 0.5 : 0.32,
                   .noise_ns = tiny ? 0.1 : 0.2,
                   .time_zero_sd_ns = tiny ? 0.1 : 0.3,
                   .seed = 1},
        .epochs = 6,
        .days_apart = 14,
        .first_at = 1740992400, /* 2025-03-03T09:00:00Z */
        .progress = 1,
        .cell_m = tiny ? 0.5 : 0.25,
        .survey_folder = "surveys",
    };
}

static extent zone_extent(const drying_options *ground, int zone)
{
    extent box;
    for (int end = 0; end < 2; end++) {
        box.x_m[end] = ZONES[zone].across[end] * ground->spacing_m;
        box.depth_m[end] =
            ground->top_m + ZONES[zone].down[end] * (ground->bottom_m - ground->top_m);
    }
    return box;
}

static bool open_in(output_file *file, const char *folder, const char *subfolder, const char *name,
                    error *err)
{
    char path[PATH_MAX];
    return path_format(path, err, "%s/%s", folder, subfolder) && durable_make_folder(path, err) &&
           path_format(path, err, "%s/%s/%s", folder, subfolder, name) &&
           output_file_open(file, path, err);
}

static bool write_settings(const char *folder, const simulation *plan, error *err)
{
    output_file file;
    if (!open_in(&file, folder, ".", "site.conf", err))
        return false;
    fprintf(file.stream,
            "; A simulated site. Its true moisture is in truth/.\n\n"
            "[site]\nname = simulated\ninbox = surveys\nstate = state\n\n"
            "[grid]\ncell_m = %g\n\n[errors]\ntime_zero_sd_ns = %g\n",
            plan->cell_m, plan->ground.time_zero_sd_ns);
    if (plan->method_name)
        fprintf(file.stream, "\n[inversion]\nmethod = %s\n", plan->method_name);
    for (int zone = 0; zone < ZONE_COUNT; zone++) {
        const char *name = ZONES[zone].name;
        extent box = zone_extent(&plan->ground, zone);
        fprintf(file.stream,
                "\n[zone %s]\nx_m = %g %g\ndepth_m = %g %g\n"
                "\n[alert %s-drying]\nzone = %s\ndrop_by = %g\nprobability = 0.9\n",
                name, box.x_m[0], box.x_m[1], box.depth_m[0], box.depth_m[1], name, name,
                ALERT_DROP);
    }
    return output_file_close(&file, true, err);
}

static bool write_survey(const char *folder, const simulation *plan, const survey *picks,
                         error *err)
{
    char name[64];
    struct tm utc;
    const time_t seconds = picks->acquired_at;
    strftime(name, sizeof name, "%Y-%m-%dT%H%M%S.csv", gmtime_r(&seconds, &utc));
    output_file file;
    if (!open_in(&file, folder, plan->survey_folder, name, err))
        return false;
    plain_write_comments(file.stream, picks);
    plain_write(file.stream, picks->picks, picks->count);
    return output_file_close(&file, true, err);
}

static void write_truth(FILE *cells, FILE *zones, const simulation *plan, const drying_site *site,
                        int64_t acquired_at)
{
    const drying_options *ground = &plan->ground;
    const double side_m = plan->cell_m;
    char date[DATE_TEXT_SIZE];
    date_format(acquired_at, date);
    for (int zone = 0; zone < ZONE_COUNT; zone++) {
        extent box = zone_extent(ground, zone);
        drying_truth truth = drying_mean(site, box.x_m, box.depth_m);
        fprintf(zones, "%s,%s,%.5f,%.5f\n", date, ZONES[zone].name, truth.theta, truth.change);
    }
    for (int column = 0; (column + 1e-6) * side_m < ground->spacing_m; column++)
        for (int row = 0; ground->top_m + (row + 1e-6) * side_m < ground->bottom_m; row++) {
            double x_m = column * side_m;
            double depth_m = ground->top_m + row * side_m;
            drying_truth truth = drying_mean(site, (const double[]){x_m, x_m + side_m},
                                             (const double[]){depth_m, depth_m + side_m});
            fprintf(cells, "%s,%.10g,%.10g,%.5f,%.5f\n", date, x_m + side_m / 2,
                    depth_m + side_m / 2, truth.theta, truth.change);
        }
}

static bool write_epochs(const char *folder, const simulation *plan, drying_site *site, error *err)
{
    output_file cells, zones;
    if (!open_in(&cells, folder, "truth", "cells.csv", err))
        return false;
    if (!open_in(&zones, folder, "truth", "zones.csv", err))
        return output_file_close(&cells, false, err);
    fputs("acquired_at,x_m,depth_m,theta,change\n", cells.stream);
    fputs("acquired_at,zone,theta,change\n", zones.stream);
    bool done = true;
    for (long epoch = 0; done && epoch < plan->epochs; epoch++) {
        survey picks;
        drying_advance(site, plan->progress * (double)epoch / fmax((double)plan->epochs - 1, 1));
        done = drying_survey(site, epoch, &picks, err);
        if (!done)
            break;
        picks.dated = true;
        picks.acquired_at = plan->first_at + llround((double)epoch * plan->days_apart * DAY_S);
        write_truth(cells.stream, zones.stream, plan, site, picks.acquired_at);
        done = write_survey(folder, plan, &picks, err);
    }
    return output_file_close(&zones, output_file_close(&cells, done, err), err);
}

static bool check_plan(const char *folder, const simulation *plan, error *err)
{
    const drying_options *ground = &plan->ground;
    double height_m = ground->bottom_m - ground->top_m;
    if (height_m < 1)
        return FAIL(err, ERROR_SETTINGS, "the bottom must be at least 1 m below the top");
    if (ceil(height_m / plan->cell_m) * ceil(ground->spacing_m / plan->cell_m) > PANEL_MOST_CELLS)
        return FAIL(err, ERROR_SETTINGS, "cells of %g m would number more than %d", plan->cell_m,
                    PANEL_MOST_CELLS);
    if (plan->method_name && !method_find(plan->method_name))
        return FAIL(err, ERROR_SETTINGS, "no method is named '%s'", plan->method_name);
    if (!*folder)
        return FAIL(err, ERROR_SETTINGS, "the folder's name is empty");
    char path[PATH_MAX];
    struct stat status;
    snprintf(path, sizeof path, "%s/site.conf", folder);
    return lstat(path, &status) != 0 ||
           FAIL(err, ERROR_INPUT, "%s already exists, and was left as it is", path);
}

bool simulation_write(const char *folder, const simulation *plan, error *err)
{
    drying_site *site = check_plan(folder, plan, err) ? drying_new(&plan->ground, err) : NULL;
    if (!site)
        return false;
    char inbox[PATH_MAX];
    snprintf(inbox, sizeof inbox, "%s/surveys", folder);
    /* site.conf comes last, so that a run that failed can be repeated. */
    bool done = write_epochs(folder, plan, site, err) && durable_make_folder(inbox, err) &&
                write_settings(folder, plan, err);
    drying_free(site);
    return done;
}
