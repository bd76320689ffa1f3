#include "archive/archive.h"
#include "archive/chains.h"
#include "archive/netcdf.h"
#include "archive/station.h"
#include "archive/thin.h"
#include "pipeline/tables.h"
#include "survey/date.h"

#include <stdlib.h>
#include <string.h>

/* The bits kept of a bin's mass and of a member's slowness: far finer than either is known. */
enum { MASS_BITS = 10, SLOWNESS_BITS = 14 };
enum { MOST_MEMBERS = 256, LEAST_MEMBERS = 32, MOST_ENSEMBLE_VALUES = 1 << 20, NAME_SIZE = 64 };

#define MOISTURE_UNITS "m3 m-3"
#define SLOWNESS_UNITS "ns m-1"

typedef struct {
    netcdf out;
    const epoch *result;
    arena scratch;
} writer;

/* A field of each struct in an array, and the axes that the structs lie along. */
typedef struct {
    const void *first;
    size_t stride, count;
    const char *axes[NETCDF_MOST_AXES - 1];
} records;

static void *gather(writer *to, const records *rows, size_t offset, size_t size)
{
    char *packed = arena_alloc(&to->scratch, rows->count, size);
    for (size_t i = 0; packed && i < rows->count; i++)
        memcpy(packed + i * size, (const char *)rows->first + i * rows->stride + offset, size);
    return packed;
}

static void put_doubles(writer *to, const records *rows, size_t offset, const char *name,
                        const char *units, const char *meaning)
{
    netcdf_put(&to->out,
               (netcdf_variable){name, NETCDF_DOUBLE, gather(to, rows, offset, sizeof(double)),
                                 units, meaning, .axes = {rows->axes[0], rows->axes[1]}});
}

static void put_distributions(writer *to, const records *rows, size_t offset, const char *prefix,
                              const char *units, const char *quantity)
{
    static const struct {
        const char *name, *meaning;
        size_t offset;
    } figures[] = {
        {"mean", "mean", offsetof(distribution, mean)},
        {"sd", "standard deviation", offsetof(distribution, sd)},
        {"p05", "5 % quantile", offsetof(distribution, p05)},
        {"p50", "median", offsetof(distribution, p50)},
        {"p95", "95 % quantile", offsetof(distribution, p95)},
        {"lower", "lower edge of the first bin", offsetof(distribution, density.lower)},
        {"upper", "upper edge of the last bin", offsetof(distribution, density.upper)},
    };
    char name[NAME_SIZE];
    char meaning[2 * NAME_SIZE];
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
        snprintf(name, sizeof name, "%s%s", prefix, figures[i].name);
        snprintf(meaning, sizeof meaning, "%s: %s", quantity, figures[i].meaning);
        put_doubles(to, rows, offset + figures[i].offset, name, units, meaning);
    }
    float *mass =
        gather(to, rows, offset + offsetof(distribution, density.mass), PDF_BINS * sizeof *mass);
    if (mass)
        thin_precision(mass, rows->count * PDF_BINS, MASS_BITS);
    snprintf(name, sizeof name, "%spdf", prefix);
    snprintf(meaning, sizeof meaning, "%s: probability in each bin", quantity);
    netcdf_variable bins = {name, NETCDF_FLOAT, mass, "1", meaning, {rows->axes[0], rows->axes[1]}};
    bins.axes[rows->axes[1] ? 2 : 1] = "bin";
    netcdf_put(&to->out, bins);
}

static void put_moisture(writer *to, const records *rows, size_t offset)
{
    netcdf_axis(&to->out, (netcdf_variable){.name = "bin"}, PDF_BINS);
    put_distributions(to, rows, offset + offsetof(moisture, eps), "eps_", "1",
                      "relative permittivity");
    put_distributions(to, rows, offset + offsetof(moisture, theta), "theta_", MOISTURE_UNITS,
                      "moisture");
    put_distributions(to, rows, offset + offsetof(moisture, change), "change_", MOISTURE_UNITS,
                      "change since the baseline");
}

/* The epoch's row of the table `epochs`, but for its duration, which no other run repeats. */
static void put_diagnostics(writer *to)
{
    const result_table *table = &result_tables[TABLE_EPOCHS];
    result_value values[RESULT_MOST_COLUMNS];
    table->fill_row(to->result, 0, values);
    for (size_t i = 0; table->columns[i].name; i++) {
        const result_column *column = &table->columns[i];
        if (column->type == COLUMN_TEXT && values[i].text)
            netcdf_text(&to->out, column->name, values[i].text);
        else if (column->type == COLUMN_FLAG)
            netcdf_text(&to->out, column->name, values[i].flag ? "true" : "false");
        else if (column->type == COLUMN_INTEGER)
            netcdf_attribute(&to->out, column->name, NETCDF_LONG, &values[i].integer);
        else if (column->type == COLUMN_NUMBER && isfinite(values[i].number) &&
                 strcmp(column->name, "seconds") != 0)
            netcdf_attribute(&to->out, column->name, NETCDF_DOUBLE, &values[i].number);
    }
}

static void put_identity(writer *to)
{
    const epoch *result = to->result;
    netcdf *out = &to->out;
    char date[DATE_TEXT_SIZE];
    netcdf_attribute(out, "archive_version", NETCDF_INT, &(int){ARCHIVE_VERSION});
    netcdf_text(out, "source", "vadose " VADOSE_VERSION);
    netcdf_text(out, "site", result->site->name);
    netcdf_text(out, "panel", result->picks.panel_name);
    netcdf_text(out, "acquired_at", date_format(result->picks.acquired_at, date));
    netcdf_text(out, "baseline_at", date_format(result->baseline_at, date));
    netcdf_text(out, "sound", result->sound ? "true" : "false");
    char *settings = site_describe(result->site, result->picks.panel_name);
    out->failed = out->failed || !settings;
    netcdf_text(out, "settings", settings);
    free(settings);
    netcdf_text(out, "coordinates", "time");
    netcdf_put(out, (netcdf_variable){"time", NETCDF_LONG, &result->picks.acquired_at,
                                      .units = "seconds since 1970-01-01 00:00:00"});
}

/* Midway between edges that are `step_m` apart. */
static void put_centres(writer *to, const char *name, double edge_m, double step_m, int count)
{
    double *centres = ARENA_NEW(&to->scratch, double, (size_t)count);
    for (int i = 0; centres && i < count; i++)
        centres[i] = cell_centre_m(edge_m, step_m, i);
    netcdf_axis(&to->out, (netcdf_variable){name, NETCDF_DOUBLE, centres, .units = "m"},
                (size_t)count);
}

static void put_cells(writer *to)
{
    const panel *cells = &to->result->cells;
    netcdf_attribute(&to->out, "cell_m", NETCDF_DOUBLE, &cells->cell_m);
    put_centres(to, "x_m", cells->left_m, cells->cell_m, cells->columns);
    put_centres(to, "depth_m", cells->top_m, cells->cell_m, cells->rows);
    const records rows = {
        to->result->moisture.cells, sizeof(moisture), panel_cells(cells), {"x_m", "depth_m"}};
    put_moisture(to, &rows, 0);
}

static void put_zones(writer *to)
{
    const epoch *result = to->result;
    netcdf_group(&to->out, "zones");
    netcdf_axis(&to->out, (netcdf_variable){"zone", NETCDF_TEXT, .values = result->zone_names},
                result->zone_count);
    const records boxes = {result->zone_boxes, sizeof(box), result->zone_count, {"zone"}};
    put_doubles(to, &boxes, offsetof(box, left_m), "left_m", "m", NULL);
    put_doubles(to, &boxes, offsetof(box, right_m), "right_m", "m", NULL);
    put_doubles(to, &boxes, offsetof(box, top_m), "top_m", "m", NULL);
    put_doubles(to, &boxes, offsetof(box, bottom_m), "bottom_m", "m", NULL);
    const records rows = {
        result->moisture.zones, sizeof(zone_moisture), result->zone_count, {"zone"}};
    put_moisture(to, &rows, offsetof(zone_moisture, summary));
}

static void put_parameters(writer *to)
{
    const method_output *found = &to->result->inversion;
    const records rows = {found->parameters, sizeof(parameter), found->parameter_count, {"row"}};
    const char **names = ARENA_NEW(&to->scratch, const char *, rows.count);
    const char **stages = ARENA_NEW(&to->scratch, const char *, rows.count);
    for (size_t i = 0; names && stages && i < rows.count; i++) {
        names[i] = found->parameters[i].name;
        stages[i] = parameter_stage_name(found->parameters[i].stage);
    }
    netcdf_group(&to->out, "parameters");
    netcdf_axis(&to->out, (netcdf_variable){.name = "row"}, rows.count);
    netcdf_axis(&to->out, (netcdf_variable){.name = "bin"}, PDF_BINS);
    netcdf_put(&to->out, (netcdf_variable){"parameter", NETCDF_TEXT, names, .axes = {"row"}});
    netcdf_put(&to->out, (netcdf_variable){"stage", NETCDF_TEXT, stages, .axes = {"row"}});
    put_distributions(to, &rows, offsetof(parameter, value), "", NULL, "parameter");
}

static void put_picks(writer *to)
{
    const survey *picks = &to->result->picks;
    const method_output *found = &to->result->inversion;
    const records rows = {picks->picks, sizeof(pick), picks->count, {"pick"}};
    netcdf_group(&to->out, "picks");
    char date[DATE_TEXT_SIZE];
    netcdf_checked_text(&to->out, "panel", picks->panel_name);
    netcdf_checked_text(&to->out, "acquired_at", date_format(picks->acquired_at, date));
    if (picks->period_ns > 0)
        netcdf_attribute(&to->out, "period_ns", NETCDF_DOUBLE, &picks->period_ns);
    netcdf_axis(&to->out, (netcdf_variable){.name = "pick"}, picks->count);
    put_doubles(to, &rows, offsetof(pick, tx_x_m), "tx_x_m", "m", NULL);
    put_doubles(to, &rows, offsetof(pick, tx_depth_m), "tx_depth_m", "m", NULL);
    put_doubles(to, &rows, offsetof(pick, rx_x_m), "rx_x_m", "m", NULL);
    put_doubles(to, &rows, offsetof(pick, rx_depth_m), "rx_depth_m", "m", NULL);
    put_doubles(to, &rows, offsetof(pick, time_ns), "time_ns", "ns", "time as read");
    put_doubles(to, &rows, offsetof(pick, sd_ns), "time_sd_ns", "ns", "stated sd, or 0");
    netcdf_put(&to->out, (netcdf_variable){"predicted_ns", NETCDF_FLOAT, found->predicted_ns, "ns",
                                           "posterior mean time", .axes = {"pick"}});
    netcdf_put(&to->out, (netcdf_variable){"kept", NETCDF_FLAG, found->kept, NULL,
                                           "0 for an outlier", .axes = {"pick"}});
}

static void put_nodes(writer *to)
{
    const grid *nodes = &to->result->inversion.ground.nodes;
    put_centres(to, "x_m", nodes->left_m - nodes->step_m / 2, nodes->step_m, nodes->nx);
    put_centres(to, "depth_m", nodes->top_m - nodes->step_m / 2, nodes->step_m, nodes->nz);
}

static void put_sirt(writer *to)
{
    netcdf_group(&to->out, "sirt");
    put_nodes(to);
    netcdf_put(&to->out,
               (netcdf_variable){"slowness_ns_m", NETCDF_FLOAT, to->result->inversion.sirt_ns_m,
                                 SLOWNESS_UNITS, "straight-ray image", .axes = {"x_m", "depth_m"}});
}

/* `variable.values` has a row of `width` floats for every member of the whole ensemble. */
static void put_members(writer *to, const thinning *kept, size_t width, netcdf_variable variable)
{
    const float *all = variable.values;
    float *rows = ARENA_NEW(&to->scratch, float, width * kept->count);
    for (size_t i = 0; rows && width > 0 && i < kept->count; i++) {
        memcpy(rows + i * width, all + kept->member[i] * width, width * sizeof *rows);
        thin_precision(rows + i * width, width, SLOWNESS_BITS);
    }
    variable.values = rows;
    netcdf_put(&to->out, variable);
}

static void put_delays(writer *to, const thinning *kept, const delay_curve *curve, const char *name,
                       const char *axis, const char *units)
{
    netcdf_axis(&to->out, (netcdf_variable){axis, NETCDF_DOUBLE, curve->at, .units = units},
                curve->knots);
    put_members(to, kept, curve->knots,
                (netcdf_variable){name, NETCDF_FLOAT, curve->delay_ns, "ns",
                                  "added to the time of a pick", .axes = {"member", axis}});
}

static void put_physics(writer *to)
{
    const method_output *found = &to->result->inversion;
    const grid *nodes = &found->ground.nodes;
    netcdf *out = &to->out;
    netcdf_attribute(out, "left_m", NETCDF_DOUBLE, &nodes->left_m);
    netcdf_attribute(out, "top_m", NETCDF_DOUBLE, &nodes->top_m);
    netcdf_attribute(out, "step_m", NETCDF_DOUBLE, &nodes->step_m);
    netcdf_attribute(out, "refine", NETCDF_INT, &found->ground.physics.refine);
    netcdf_attribute(out, "air", NETCDF_FLAG, &found->ground.physics.air);
    netcdf_attribute(out, "noise_ns", NETCDF_DOUBLE, &found->errors.noise_ns);
}

static void put_ensemble(writer *to)
{
    const ensemble *ground = &to->result->inversion.ground;
    const pick_errors *errors = &to->result->inversion.errors;
    size_t nodes = grid_nodes(&ground->nodes);
    size_t most = MOST_MEMBERS;
    while (most > LEAST_MEMBERS && most * nodes > MOST_ENSEMBLE_VALUES)
        most /= 2;
    thinning kept;
    if (!thin_ensemble(ground, most, &kept, &to->scratch))
        return;
    netcdf_group(&to->out, "ensemble");
    put_physics(to);
    netcdf_axis(&to->out, (netcdf_variable){.name = "member"}, kept.count);
    put_nodes(to);
    netcdf_put(&to->out,
               (netcdf_variable){"weight", NETCDF_DOUBLE, kept.weight, "1", .axes = {"member"}});
    put_members(to, &kept, nodes,
                (netcdf_variable){"slowness_ns_m", NETCDF_FLOAT, ground->slowness_ns_m,
                                  SLOWNESS_UNITS, .axes = {"member", "x_m", "depth_m"}});
    if (ground->baseline_ns_m)
        put_members(to, &kept, nodes,
                    (netcdf_variable){"baseline_ns_m", NETCDF_FLOAT, ground->baseline_ns_m,
                                      SLOWNESS_UNITS, .axes = {"member", "x_m", "depth_m"}});
    put_delays(to, &kept, &errors->angle, "angle_delay_ns", "angle_deg", "degree");
    put_delays(to, &kept, &errors->left, "left_delay_ns", "left_depth_m", "m");
    put_delays(to, &kept, &errors->right, "right_delay_ns", "right_depth_m", "m");
}

static void put_details(writer *to)
{
    static const netcdf_type types[] = {
        [BUNDLE_FLOAT] = NETCDF_FLOAT, [BUNDLE_DOUBLE] = NETCDF_DOUBLE, [BUNDLE_INT] = NETCDF_INT};
    netcdf_group(&to->out, "details");
    for (const bundle_array *each = to->result->inversion.details.first; each; each = each->next) {
        char rows[NAME_SIZE];
        char columns[NAME_SIZE];
        snprintf(rows, sizeof rows, "%s_row", each->name);
        snprintf(columns, sizeof columns, "%s_column", each->name);
        netcdf_axis(&to->out, (netcdf_variable){.name = rows}, each->rows);
        netcdf_axis(&to->out, (netcdf_variable){.name = columns}, each->columns);
        netcdf_put(&to->out, (netcdf_variable){each->name, types[each->type], each->data,
                                               .axes = {rows, columns}});
    }
}

static void put_survey(writer *to)
{
    if (to->result->station) {
        station_write(&to->out, to->result, &to->scratch);
        return;
    }
    put_picks(to);
    put_sirt(to);
    put_ensemble(to);
}

static void put_chains(writer *to)
{
    chains_write(&to->out, to->result, &to->scratch);
}

bool archive_write(const char *path, const epoch *result, error *err)
{
    void (*const parts[])(writer *) = {put_identity,   put_diagnostics, put_cells,   put_zones,
                                       put_parameters, put_survey,      put_details, put_chains};
    writer to = {.result = result};
    netcdf_begin(&to.out);
    for (size_t i = 0; i < sizeof parts / sizeof *parts && !to.out.failed; i++) {
        parts[i](&to);
        to.out.failed = to.out.failed || to.scratch.failed;
        arena_free(&to.scratch);
    }
    return netcdf_finish(&to.out, path, err);
}
