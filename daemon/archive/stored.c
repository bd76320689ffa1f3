#include "archive/stored.h"

#include "archive/read.h"
#include "pipeline/tables.h"

#include <stdio.h>
#include <string.h>

enum { NAME_SIZE = 128 };

/* An array of structs, each of which gets one value of a dataset. */
typedef struct {
    void *first;
    size_t stride, count;
} records;

static void read_doubles(source *from, const char *path, records rows, size_t offset)
{
    if (rows.first)
        source_column(from, path, H5T_NATIVE_DOUBLE, 1, (char *)rows.first + offset, rows.stride,
                      rows.count);
}

static void read_distributions(source *from, const char *prefix, records rows, size_t offset,
                               bool with_mass)
{
    static const struct {
        const char *name;
        size_t offset;
    } figures[] = {
        {"mean", offsetof(distribution, mean)},
        {"sd", offsetof(distribution, sd)},
        {"p05", offsetof(distribution, p05)},
        {"p50", offsetof(distribution, p50)},
        {"p95", offsetof(distribution, p95)},
        {"lower", offsetof(distribution, density.lower)},
        {"upper", offsetof(distribution, density.upper)},
    };
    char path[NAME_SIZE];
    for (size_t i = 0; i < sizeof figures / sizeof *figures; i++) {
        snprintf(path, sizeof path, "%s%s", prefix, figures[i].name);
        read_doubles(from, path, rows, offset + figures[i].offset);
    }
    snprintf(path, sizeof path, "%spdf", prefix);
    if (with_mass && rows.first)
        source_column(from, path, H5T_NATIVE_FLOAT, PDF_BINS,
                      (char *)rows.first + offset + offsetof(distribution, density.mass),
                      rows.stride, rows.count);
}

static void read_cell_moisture(source *from, stored_epoch *found, bool with_mass)
{
    size_t count = panel_cells(&found->cells);
    found->cell_moisture = ARENA_NEW(from->heap, moisture, count);
    const records rows = {found->cell_moisture, sizeof(moisture), count};
    read_distributions(from, "/eps_", rows, offsetof(moisture, eps), with_mass);
    read_distributions(from, "/theta_", rows, offsetof(moisture, theta), with_mass);
    read_distributions(from, "/change_", rows, offsetof(moisture, change), with_mass);
}

static void read_zones(source *from, stored_epoch *found)
{
    const char **names = source_texts(from, "/zones/zone", &found->zone_count);
    found->zones = ARENA_NEW(from->heap, stored_zone, found->zone_count);
    for (size_t i = 0; found->zones && i < found->zone_count; i++)
        found->zones[i].name = names[i];
    const records rows = {found->zones, sizeof(stored_zone), found->zone_count};
    read_doubles(from, "/zones/left_m", rows, offsetof(stored_zone, area.left_m));
    read_doubles(from, "/zones/right_m", rows, offsetof(stored_zone, area.right_m));
    read_doubles(from, "/zones/top_m", rows, offsetof(stored_zone, area.top_m));
    read_doubles(from, "/zones/bottom_m", rows, offsetof(stored_zone, area.bottom_m));
    read_distributions(from, "/zones/eps_", rows, offsetof(stored_zone, summary.eps), true);
    read_distributions(from, "/zones/theta_", rows, offsetof(stored_zone, summary.theta), true);
    read_distributions(from, "/zones/change_", rows, offsetof(stored_zone, summary.change), true);
}

static void read_parameters(source *from, stored_epoch *found)
{
    size_t count;
    size_t stage_count;
    const char **names = source_texts(from, "/parameters/parameter", &count);
    const char **stages = source_texts(from, "/parameters/stage", &stage_count);
    found->parameters = ARENA_NEW(from->heap, parameter, count);
    if (!found->parameters || !source_expect(from, stage_count == count, "/parameters/stage"))
        return;
    found->parameter_count = count;
    for (size_t i = 0; i < count; i++) {
        parameter *each = &found->parameters[i];
        snprintf(each->name, sizeof each->name, "%s", names[i]);
        while (each->stage < STAGE_POSTERIOR &&
               strcmp(parameter_stage_name(each->stage), stages[i]) != 0)
            each->stage++;
    }
    const records rows = {found->parameters, sizeof(parameter), count};
    read_distributions(from, "/parameters/", rows, offsetof(parameter, value), true);
}

static void read_picks(source *from, stored_epoch *found)
{
    found->predicted_ns =
        source_array(from, "/picks/predicted_ns", H5T_NATIVE_FLOAT, 1, &found->pick_count);
    size_t count = found->pick_count;
    const int8_t *kept = source_values(from, "/picks/kept", H5T_NATIVE_INT8, count);
    found->kept = ARENA_NEW(from->heap, bool, count);
    for (size_t i = 0; kept && found->kept && i < count; i++)
        found->kept[i] = kept[i] != 0;
    found->picks = read_pick_list(from, count);
}

static void read_sirt(source *from, stored_epoch *found)
{
    size_t shape[2];
    found->sirt_ns_m = source_array(from, "/sirt/slowness_ns_m", H5T_NATIVE_FLOAT, 2, shape);
    const double *x_m = source_values(from, "/sirt/x_m", H5T_NATIVE_DOUBLE, shape[0]);
    const double *depth_m = source_values(from, "/sirt/depth_m", H5T_NATIVE_DOUBLE, shape[1]);
    if (x_m && depth_m && source_expect(from, shape[0] > 1 && shape[1] > 1, "/sirt"))
        found->sirt_nodes = (grid){x_m[0], depth_m[0],
                                   (depth_m[shape[1] - 1] - depth_m[0]) / (double)(shape[1] - 1),
                                   (int)shape[0], (int)shape[1]};
}

static void read_members(source *from, stored_epoch *found)
{
    ensemble *ground = &found->ground;
    read_ensemble(from, ground, &found->errors);
    found->cells.air = ground->physics.air;
    if (source_has(from, "/ensemble/baseline_ns_m"))
        ground->baseline_ns_m = source_values(from, "/ensemble/baseline_ns_m", H5T_NATIVE_FLOAT,
                                              ground->members * grid_nodes(&ground->nodes));
}

/* A variable [chain][draw][zone] gives a series for each zone. */
static void add_series(source *from, stored_epoch *found, const char *name, const char **zones,
                       size_t zone_count)
{
    char path[2 * NAME_SIZE];
    snprintf(path, sizeof path, "/posterior/%s", name);
    bool by_zone = strcmp(name, "zone_theta") == 0 || strcmp(name, "zone_change") == 0;
    size_t width = by_zone ? zone_count : 1;
    size_t length = found->chains * found->draws;
    const float *values = source_values(from, path, H5T_NATIVE_FLOAT, length * width);
    for (size_t at = 0; values && at < width; at++) {
        float *draws = ARENA_NEW(from->heap, float, length);
        for (size_t i = 0; draws && i < length; i++)
            draws[i] = values[i * width + at];
        found->series[found->series_count++] =
            (stored_series){arena_text(from->heap, name), by_zone ? zones[at] : NULL, draws};
    }
}

static void read_chains(source *from, stored_epoch *found)
{
    size_t zone_count = 0;
    const char **zones = source_has(from, "/posterior/zone")
                             ? source_texts(from, "/posterior/zone", &zone_count)
                             : NULL;
    source_array(from, "/posterior/chain", H5T_NATIVE_INT, 1, &found->chains);
    source_array(from, "/posterior/draw", H5T_NATIVE_INT, 1, &found->draws);
    H5G_info_t group = {0};
    source_expect(from, H5Gget_info_by_name(from->file, "/posterior", &group, H5P_DEFAULT) >= 0,
                  "/posterior");
    found->series = ARENA_NEW(from->heap, stored_series, group.nlinks + 2 * zone_count);
    for (hsize_t i = 0; found->series && i < group.nlinks; i++) {
        char name[NAME_SIZE] = "";
        H5Lget_name_by_idx(from->file, "/posterior", H5_INDEX_CRT_ORDER, H5_ITER_INC, i, name,
                           sizeof name, H5P_DEFAULT);
        if (strcmp(name, "chain") != 0 && strcmp(name, "draw") != 0 && strcmp(name, "zone") != 0)
            add_series(from, found, name, zones, zone_count);
    }
}

static void read_layers(source *from, stored_epoch *found)
{
    stored_layers *layers = &found->layers;
    layers->names = source_texts(from, "/layers/layer", &layers->count);
    size_t count = layers->count;
    layers->top_m = source_values(from, "/layers/top_m", H5T_NATIVE_DOUBLE, count);
    layers->bottom_m = source_values(from, "/layers/bottom_m", H5T_NATIVE_DOUBLE, count);
    layers->bottom_p05_m = source_values(from, "/layers/bottom_p05_m", H5T_NATIVE_DOUBLE, count);
    layers->bottom_p95_m = source_values(from, "/layers/bottom_p95_m", H5T_NATIVE_DOUBLE, count);
}

static void read_waveform(source *from, stored_epoch *found)
{
    stored_waveform *wave = &found->waveform;
    const hid_t type = H5T_NATIVE_FLOAT;
    wave->time_ns = source_array(from, "/waveform/time_ns", type, 1, &wave->count);
    wave->observed = source_values(from, "/waveform/observed", type, wave->count);
    wave->fit_mean = source_values(from, "/waveform/fit_mean", type, wave->count);
    wave->fit_p05 = source_values(from, "/waveform/fit_p05", type, wave->count);
    wave->fit_p95 = source_values(from, "/waveform/fit_p95", type, wave->count);
    wave->observed_envelope = source_values(from, "/waveform/observed_envelope", type, wave->count);
    wave->fit_envelope = source_values(from, "/waveform/fit_envelope", type, wave->count);
    wave->misfit = source_number(from, "/waveform", "misfit", 0, INFINITY);
}

static double read_figure(source *from, const char *name, double absent)
{
    return source_has_attribute(from, "/", name)
               ? source_number(from, "/", name, -INFINITY, INFINITY)
               : absent;
}

static void read_identity(source *from, stored_epoch *found)
{
    found->site_name = source_text(from, "/", "site");
    found->panel_name = source_text(from, "/", "panel");
    found->method_name = source_text(from, "/", "method");
    found->settings = source_text(from, "/", "settings");
    found->warnings =
        source_has_attribute(from, "/", "warnings") ? source_text(from, "/", "warnings") : "";
    found->acquired_at = read_date(from, "/", "acquired_at");
    found->baseline_at = read_date(from, "/", "baseline_at");
    found->picks_read = (size_t)read_figure(from, "picks", 0);
    found->figures = (diagnostics){
        .picks_rejected = (size_t)read_figure(from, "picks_rejected", 0),
        .rms_ns = read_figure(from, "rms_ns", NAN),
        .noise_ns = read_figure(from, "noise_ns", NAN),
        .time_zero_ns = read_figure(from, "time_zero_ns", NAN),
        .ess = read_figure(from, "ess", NAN),
        .rhat = read_figure(from, "rhat", NAN),
        .converged = strcmp(source_text(from, "/", "converged"), "true") == 0,
        .forward_solves = (long)read_figure(from, "forward_solves", 0),
    };
    found->sound = strcmp(source_text(from, "/", "sound"), "true") == 0;
    found->cells = read_cells(from);
}

bool stored_read(const char *path, unsigned parts, stored_epoch *found, error *err)
{
    static const struct {
        stored_part part;
        const char *group;
        void (*read)(source *from, stored_epoch *found);
    } groups[] = {
        {STORED_ZONES, "/zones", read_zones},
        {STORED_PARAMETERS, "/parameters", read_parameters},
        {STORED_PICKS, "/picks/predicted_ns", read_picks},
        {STORED_SIRT, "/sirt", read_sirt},
        {STORED_ENSEMBLE, "/ensemble", read_members},
        {STORED_CHAINS, "/posterior", read_chains},
        {STORED_STATION, "/layers", read_layers},
        {STORED_STATION, "/waveform", read_waveform},
    };
    *found = (stored_epoch){0};
    source from;
    if (!source_open(&from, path, &found->heap, err))
        return false;
    read_identity(&from, found);
    if (parts & (STORED_CELLS | STORED_CELL_PDFS))
        read_cell_moisture(&from, found, parts & STORED_CELL_PDFS);
    for (size_t i = 0; i < sizeof groups / sizeof *groups; i++)
        if ((parts & groups[i].part) && source_has(&from, groups[i].group))
            groups[i].read(&from, found);
    if (source_close(&from, err))
        return true;
    stored_free(found);
    return false;
}

void stored_free(stored_epoch *found)
{
    arena_free(&found->heap);
    *found = (stored_epoch){0};
}
