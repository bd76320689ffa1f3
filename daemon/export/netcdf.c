/* A whole campaign as one netCDF-4 file. */
#include "archive/netcdf.h"
#include "export/formats.h"
#include "export/history.h"
#include "survey/date.h"

#include <stdio.h>
#include <string.h>

enum { EXPORT_VERSION = 1, NAME_SIZE = 128, STAGES = STAGE_POSTERIOR + 1 };

#define TIME_UNITS "seconds since 1970-01-01 00:00:00"

typedef struct {
    netcdf out;
    const history *all;
    arena scratch;
} writer;

/* One field of each of `count` structs, as the values of `variable`. */
static netcdf_variable gather(writer *to, netcdf_variable variable, size_t stride, size_t count)
{
    static const size_t sizes[] = {[NETCDF_DOUBLE] = sizeof(double),
                                   [NETCDF_LONG] = sizeof(int64_t),
                                   [NETCDF_FLAG] = sizeof(bool),
                                   [NETCDF_TEXT] = sizeof(char *)};
    size_t size = sizes[variable.type];
    char *packed = arena_alloc(&to->scratch, count, size);
    for (size_t i = 0; packed && i < count; i++)
        memcpy(packed + i * size, (const char *)variable.values + i * stride, size);
    variable.values = packed;
    return variable;
}

static void put_epochs(writer *to)
{
    const stored_epoch *first = to->all->epochs;
    const diagnostics *figures = &first->figures;
    const netcdf_variable variables[] = {
        {"time", NETCDF_LONG, &first->acquired_at, TIME_UNITS, "time of the survey", {0}},
        {"method", NETCDF_TEXT, &first->method_name, NULL, "inversion method", {"time"}},
        {"picks", NETCDF_LONG, &first->picks_read, "1", "picks in the survey", {"time"}},
        {"picks_rejected", NETCDF_LONG, &figures->picks_rejected, "1", "picks left out", {"time"}},
        {"rms_ns", NETCDF_DOUBLE, &figures->rms_ns, "ns", "misfit of the kept picks", {"time"}},
        {"noise_ns", NETCDF_DOUBLE, &figures->noise_ns, "ns", "sd of picking noise", {"time"}},
        {"time_zero_ns", NETCDF_DOUBLE, &figures->time_zero_ns, "ns", "time zero", {"time"}},
        {"ess", NETCDF_DOUBLE, &figures->ess, "1", "least effective sample size", {"time"}},
        {"rhat", NETCDF_DOUBLE, &figures->rhat, "1", "greatest split R-hat", {"time"}},
        {"converged", NETCDF_FLAG, &figures->converged, "1", "the sampler converged", {"time"}},
        {"sound", NETCDF_FLAG, &first->sound, "1", "0 for a poor epoch", {"time"}},
        {"warnings", NETCDF_TEXT, &first->warnings, NULL, "warnings", {"time"}},
    };
    size_t count = to->all->count;
    netcdf_axis(&to->out, gather(to, variables[0], sizeof *first, count), count);
    netcdf_describe(&to->out, "time", "standard_name", "time");
    for (size_t i = 1; i < sizeof variables / sizeof *variables; i++)
        netcdf_put(&to->out, gather(to, variables[i], sizeof *first, count));
}

static void put_axes(writer *to, const panel_frame *frame)
{
    const panel *cells = &to->all->epochs->cells;
    size_t columns = (size_t)cells->columns, rows = (size_t)cells->rows;
    double *x_m = ARENA_NEW(&to->scratch, double, 3 * columns + 2 * rows);
    if (!x_m)
        return;
    double *east_m = x_m + columns, *north_m = east_m + columns;
    double *depth_m = north_m + columns, *elevation_m = depth_m + rows;
    for (int i = 0; i < cells->columns; i++) {
        double point_m[3];
        x_m[i] = cell_centre_m(cells->left_m, cells->cell_m, i);
        frame_to_site(frame, x_m[i], 0, point_m);
        east_m[i] = point_m[0];
        north_m[i] = point_m[1];
    }
    for (int i = 0; i < cells->rows; i++) {
        depth_m[i] = cell_centre_m(cells->top_m, cells->cell_m, i);
        elevation_m[i] = frame->surface_m - depth_m[i];
    }
    netcdf *out = &to->out;
    netcdf_axis(out, (netcdf_variable){"depth_m", NETCDF_DOUBLE, depth_m, "m", "depth", {0}}, rows);
    netcdf_describe(out, "depth_m", "positive", "down");
    netcdf_axis(out, (netcdf_variable){"x_m", NETCDF_DOUBLE, x_m, "m", "distance", {0}}, columns);
    if (!frame->mapped)
        return;
    netcdf_put(out, (netcdf_variable){"east_m", NETCDF_DOUBLE, east_m, "m", "site x", {"x_m"}});
    netcdf_put(out, (netcdf_variable){"north_m", NETCDF_DOUBLE, north_m, "m", "site y", {"x_m"}});
    netcdf_put(out, (netcdf_variable){
                        "elevation_m", NETCDF_DOUBLE, elevation_m, "m", "elevation", {"depth_m"}});
}

static void put_cells(writer *to, const panel_frame *frame)
{
    put_axes(to, frame);
    for (int k = 0; k < QUANTITY_COUNT; k++) {
        const quantity *each = &quantities[k];
        netcdf_put(&to->out,
                   (netcdf_variable){each->name, NETCDF_FLOAT, to->all->cells[k], each->units,
                                     each->meaning, .axes = {"time", "depth_m", "x_m"}});
        if (frame->mapped)
            netcdf_describe(&to->out, each->name, "coordinates", "east_m north_m elevation_m");
    }
}

/* With `width` 1 the quantity is a double, and otherwise that many floats. */
static void put_zone_quantity(writer *to, const quantity *which, size_t width)
{
    const history *all = to->all;
    size_t zones = all->epochs->zone_count,
           size = width > 1 ? width * sizeof(float) : sizeof(double);
    char *values = arena_alloc(&to->scratch, all->count * zones, size);
    for (size_t i = 0; values && i < all->count * zones; i++)
        memcpy(values + i * size,
               (const char *)&all->epochs[i / zones].zones[i % zones].summary + which->offset,
               size);
    char name[NAME_SIZE];
    snprintf(name, sizeof name, "zone_%s", which->name);
    netcdf_put(&to->out, (netcdf_variable){name, width > 1 ? NETCDF_FLOAT : NETCDF_DOUBLE, values,
                                           which->units, which->meaning,
                                           .axes = {"time", "zone", width > 1 ? "bin" : NULL}});
}

static void put_zones(writer *to)
{
    static const quantity edges[] = {
        {"theta_lower", MOISTURE_UNITS, "first bin's edge",
         offsetof(moisture, theta.density.lower)},
        {"theta_upper", MOISTURE_UNITS, "last bin's edge", offsetof(moisture, theta.density.upper)},
        {"change_lower", MOISTURE_UNITS, "first bin's edge",
         offsetof(moisture, change.density.lower)},
        {"change_upper", MOISTURE_UNITS, "last bin's edge",
         offsetof(moisture, change.density.upper)}};
    static const quantity masses[] = {
        {"theta_pdf", "1", "probability in each bin", offsetof(moisture, theta.density.mass)},
        {"change_pdf", "1", "probability in each bin", offsetof(moisture, change.density.mass)}};
    const stored_zone *first = to->all->epochs->zones;
    size_t count = to->all->epochs->zone_count;
    if (count == 0)
        return;
    const netcdf_variable variables[] = {
        {"zone", NETCDF_TEXT, &first->name, NULL, "zone", {0}},
        {"zone_left_m", NETCDF_DOUBLE, &first->area.left_m, "m", "left edge", {"zone"}},
        {"zone_right_m", NETCDF_DOUBLE, &first->area.right_m, "m", "right edge", {"zone"}},
        {"zone_top_m", NETCDF_DOUBLE, &first->area.top_m, "m", "top", {"zone"}},
        {"zone_bottom_m", NETCDF_DOUBLE, &first->area.bottom_m, "m", "bottom", {"zone"}},
    };
    netcdf_axis(&to->out, gather(to, variables[0], sizeof *first, count), count);
    netcdf_axis(&to->out, (netcdf_variable){.name = "bin", .units = "1"}, PDF_BINS);
    for (size_t i = 1; i < sizeof variables / sizeof *variables; i++)
        netcdf_put(&to->out, gather(to, variables[i], sizeof *first, count));
    for (int k = 0; k < QUANTITY_COUNT; k++)
        put_zone_quantity(to, &quantities[k], 1);
    for (size_t k = 0; k < sizeof edges / sizeof *edges; k++)
        put_zone_quantity(to, &edges[k], 1);
    for (size_t k = 0; k < sizeof masses / sizeof *masses; k++)
        put_zone_quantity(to, &masses[k], PDF_BINS);
}

/* The place of the name among the first `*count`, to which it is added if it is new. */
static size_t enlist(const char **names, size_t *count, const char *name)
{
    size_t at = 0;
    while (at < *count && strcmp(names[at], name) != 0)
        at++;
    names[at] = name;
    *count += at == *count;
    return at;
}

static void put_parameters(writer *to)
{
    const stored_epoch *first = to->all->epochs, *end = first + to->all->count;
    size_t rows = 0, count = 0;
    for (const stored_epoch *one = first; one < end; one++)
        rows += one->parameter_count;
    const char **names = ARENA_NEW(&to->scratch, const char *, rows);
    for (const stored_epoch *one = first; names && one < end; one++)
        for (size_t i = 0; i < one->parameter_count; i++)
            enlist(names, &count, one->parameters[i].name);
    size_t size = to->all->count * count * STAGES;
    double *mean = ARENA_NEW(&to->scratch, double, 2 * size);
    if (!mean || count == 0)
        return;
    for (size_t i = 0; i < 2 * size; i++)
        mean[i] = NAN;
    for (const stored_epoch *one = first; one < end; one++)
        for (const parameter *each = one->parameters; each < one->parameters + one->parameter_count;
             each++) {
            size_t row = (size_t)(one - first) * count + enlist(names, &count, each->name);
            mean[row * STAGES + each->stage] = each->value.mean;
            mean[size + row * STAGES + each->stage] = each->value.sd;
        }
    const char *stages[STAGES];
    for (int i = 0; i < STAGES; i++)
        stages[i] = parameter_stage_name(i);
    netcdf_axis(&to->out, (netcdf_variable){"parameter", NETCDF_TEXT, .values = names}, count);
    netcdf_axis(&to->out, (netcdf_variable){"stage", NETCDF_TEXT, .values = stages}, STAGES);
    for (int i = 0; i < 2; i++)
        netcdf_put(&to->out, (netcdf_variable){i ? "parameter_sd" : "parameter_mean", NETCDF_DOUBLE,
                                               mean + i * size, NULL, "in the parameter's own unit",
                                               .axes = {"time", "parameter", "stage"}});
}

static void put_alerts(writer *to, const catalogue *list, const char *panel_name)
{
    catalogue_alert *first = ARENA_NEW(&to->scratch, catalogue_alert, list->alert_count);
    size_t count = 0;
    for (size_t i = 0; first && i < list->alert_count; i++)
        if (list->alerts[i].panel_name && strcmp(list->alerts[i].panel_name, panel_name) == 0) {
            first[count] = list->alerts[i];
            if (!first[count++].change.zone)
                first[count - 1].change.zone = "";
        }
    if (count == 0)
        return;
    const alert_change *change = &first->change;
    const netcdf_variable variables[] = {
        {"alert_time", NETCDF_LONG, &first->acquired_at, TIME_UNITS, "time", {"alert"}},
        {"alert_name", NETCDF_TEXT, &change->alert, NULL, "alert", {"alert"}},
        {"alert_zone", NETCDF_TEXT, &change->zone, NULL, "its zone", {"alert"}},
        {"alert_firing", NETCDF_FLAG, &change->firing, "1", "0 if it was resolved", {"alert"}},
        {"alert_probability", NETCDF_DOUBLE, &change->probability, "1", "probability", {"alert"}},
        {"alert_message", NETCDF_TEXT, &change->message, NULL, "message", {"alert"}},
    };
    netcdf_axis(&to->out, (netcdf_variable){.name = "alert", .units = "1"}, count);
    for (size_t i = 0; i < sizeof variables / sizeof *variables; i++)
        netcdf_put(&to->out, gather(to, variables[i], sizeof *first, count));
}

static bool put_panel(writer *to, const selection *chosen, size_t index, error *err)
{
    const catalogue_panel *of = &chosen->list.panels[index];
    history all;
    bool done = history_read(of, STORED_CELLS | STORED_ZONES | STORED_PARAMETERS, &all, err);
    if (done) {
        char date[DATE_TEXT_SIZE];
        to->all = &all;
        netcdf_text(&to->out, "panel", of->name);
        netcdf_text(&to->out, "baseline_at", date_format(all.epochs->baseline_at, date));
        netcdf_text(&to->out, "settings", all.epochs->settings);
        netcdf_attribute(&to->out, "cell_m", NETCDF_DOUBLE, &all.epochs->cells.cell_m);
        put_epochs(to);
        put_cells(to, &chosen->frames[index]);
        put_zones(to);
        put_parameters(to);
        put_alerts(to, &chosen->list, of->name);
        to->all = NULL;
    }
    history_free(&all);
    return done;
}

/* Panels differ in their axes, so each of several has a group, which the root lists. */
static const char **put_groups(writer *to, const catalogue *list)
{
    const char **groups = ARENA_NEW(&to->scratch, const char *, list->panel_count);
    for (size_t i = 0; groups && i < list->panel_count; i++) {
        char stem[ARCHIVE_NAME_SIZE], name[sizeof "panel_" + ARCHIVE_NAME_SIZE];
        snprintf(name, sizeof name, "panel_%s", selection_stem(&list->panels[i], stem));
        groups[i] = arena_text(&to->scratch, name);
    }
    const netcdf_variable names = {"panel", NETCDF_TEXT, .values = &list->panels->name};
    netcdf_axis(&to->out, gather(to, names, sizeof *list->panels, list->panel_count),
                list->panel_count);
    netcdf_put(&to->out,
               (netcdf_variable){"group", NETCDF_TEXT, groups, NULL, "its group", {"panel"}});
    return groups;
}

bool export_netcdf(const selection *chosen, const char *path, error *err)
{
    const catalogue *list = &chosen->list;
    writer to = {0};
    netcdf_begin(&to.out);
    netcdf_attribute(&to.out, "export_version", NETCDF_INT, &(int){EXPORT_VERSION});
    netcdf_text(&to.out, "source", "vadose " VADOSE_VERSION);
    netcdf_text(&to.out, "site", list->site_name);
    const char **groups = list->panel_count > 1 ? put_groups(&to, list) : NULL;
    bool done = true;
    for (size_t i = 0; done && !to.scratch.failed && i < list->panel_count; i++) {
        if (groups)
            netcdf_group(&to.out, groups[i]);
        done = put_panel(&to, chosen, i, err);
    }
    to.out.failed |= !done || to.scratch.failed;
    arena_free(&to.scratch);
    error later;
    return netcdf_finish(&to.out, path, done ? err : &later);
}
