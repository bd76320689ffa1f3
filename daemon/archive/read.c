#include "archive/read.h"

#include "archive/archive.h"
#include "survey/date.h"

#include <limits.h>
#include <stdio.h>

enum { MOST_REFINE = 64 };

int64_t read_date(source *from, const char *group, const char *name)
{
    int64_t seconds = 0;
    error ignored;
    const char *text = source_text(from, group, name);
    source_expect(from, date_parse(text, NULL, DATE_AUTO, &seconds, &ignored), name);
    return seconds;
}

panel read_cells(source *from)
{
    size_t columns;
    size_t rows;
    const double *x_m = source_array(from, "/x_m", H5T_NATIVE_DOUBLE, 1, &columns);
    const double *depth_m = source_array(from, "/depth_m", H5T_NATIVE_DOUBLE, 1, &rows);
    double cell_m = source_number(from, "/", "cell_m", 1e-6, 1e6);
    if (!source_expect(from, columns > 0 && rows > 0, "the cells"))
        return (panel){0};
    return (panel){x_m[0] - cell_m / 2, depth_m[0] - cell_m / 2, cell_m, (int)columns, (int)rows,
                   .air = false};
}

static void read_ground(source *from, ensemble *ground)
{
    const char *group = "/ensemble";
    const double far_m = 1e9;
    size_t shape[3];
    ground->weight = source_array(from, "/ensemble/weight", H5T_NATIVE_DOUBLE, 1, &ground->members);
    ground->slowness_ns_m =
        source_array(from, "/ensemble/slowness_ns_m", H5T_NATIVE_FLOAT, 3, shape);
    source_expect(from, shape[0] == ground->members && shape[0] > 0 && shape[1] > 1 && shape[2] > 1,
                  "the ensemble's shape");
    ground->nodes =
        (grid){source_number(from, group, "left_m", -far_m, far_m),
               source_number(from, group, "top_m", -far_m, far_m),
               source_number(from, group, "step_m", 1e-6, far_m), (int)shape[1], (int)shape[2]};
    ground->physics.refine = (int)source_number(from, group, "refine", 0, MOST_REFINE);
    ground->physics.air = source_number(from, group, "air", 0, 1) != 0;
    for (size_t i = 0; i < shape[0] * shape[1] * shape[2]; i++)
        source_expect(from, isfinite(ground->slowness_ns_m[i]) && ground->slowness_ns_m[i] > 0,
                      "a member's slowness");
}

static delay_curve read_delays(source *from, size_t members, const char *axis, const char *path)
{
    delay_curve curve;
    size_t shape[2];
    curve.at = source_array(from, axis, H5T_NATIVE_DOUBLE, 1, &curve.knots);
    curve.delay_ns = source_array(from, path, H5T_NATIVE_FLOAT, 2, shape);
    source_expect(from, shape[0] == members && shape[1] == curve.knots, path);
    return curve;
}

void read_ensemble(source *from, ensemble *ground, pick_errors *errors)
{
    read_ground(from, ground);
    size_t members = ground->members;
    *errors = (pick_errors){
        read_delays(from, members, "/ensemble/angle_deg", "/ensemble/angle_delay_ns"),
        read_delays(from, members, "/ensemble/left_depth_m", "/ensemble/left_delay_ns"),
        read_delays(from, members, "/ensemble/right_depth_m", "/ensemble/right_delay_ns"),
        source_number(from, "/ensemble", "noise_ns", 0, INFINITY)};
}

pick *read_pick_list(source *from, size_t count)
{
    static const struct {
        const char *path;
        size_t offset;
    } columns[] = {
        {"/picks/tx_x_m", offsetof(pick, tx_x_m)},
        {"/picks/tx_depth_m", offsetof(pick, tx_depth_m)},
        {"/picks/rx_x_m", offsetof(pick, rx_x_m)},
        {"/picks/rx_depth_m", offsetof(pick, rx_depth_m)},
        {"/picks/time_ns", offsetof(pick, time_ns)},
        {"/picks/time_sd_ns", offsetof(pick, sd_ns)},
    };
    pick *picks = ARENA_NEW(from->heap, pick, count);
    for (size_t k = 0; picks && k < sizeof columns / sizeof *columns; k++)
        source_column(from, columns[k].path, H5T_NATIVE_DOUBLE, 1,
                      (char *)picks + columns[k].offset, sizeof *picks, count);
    return picks;
}

static void read_kept_picks(source *from, archived_model *model)
{
    size_t count;
    const int8_t *kept = source_array(from, "/picks/kept", H5T_NATIVE_INT8, 1, &count);
    model->seen = read_pick_list(from, count);
    for (size_t i = 0; kept && model->seen && i < count; i++)
        if (kept[i])
            model->seen[model->seen_count++] = model->seen[i];
}

bool archive_read_last(const char *folder, const char *panel_name, archived_model *model,
                       error *err)
{
    *model = (archived_model){0};
    char name[ARCHIVE_NAME_SIZE];
    if (!archive_find_last(folder, panel_name, name, err))
        return false;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    source from;
    if (!source_open(&from, path, &model->heap, err))
        return false;
    if (source_has(&from, "trace"))
        return source_close(&from, err) &&
               FAIL(err, ERROR_INPUT, "%s is of a surface station, which has no travel times",
                    path);
    snprintf(model->panel_name, sizeof model->panel_name, "%s",
             source_text(&from, "picks", "panel"));
    model->acquired_at = read_date(&from, "picks", "acquired_at");
    model->cells = read_cells(&from);
    read_ensemble(&from, &model->ground, &model->errors);
    read_kept_picks(&from, model);
    model->cells.air = model->ground.physics.air;
    if (source_close(&from, err))
        return true;
    archived_model_free(model);
    return false;
}

void archived_model_free(archived_model *model)
{
    arena_free(&model->heap);
    *model = (archived_model){0};
}
