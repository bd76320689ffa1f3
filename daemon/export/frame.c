#include "export/frame.h"

#include "log/log.h"
#include "survey/deviation.h"
#include "survey/flatten.h"
#include "survey/vertical.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A left hole further than this from where the settings put it is in a file with its own x. */
static const double OWN_X_M = 0.15;

typedef struct {
    double left_m, right_m, depth_m; /* the means over the picks */
} antennas;

bool frame_hole_point(const site_config *site, const borehole_settings *hole, double along_m,
                      double point_m[3], error *err)
{
    arena heap = {0};
    deviation course;
    bool done = deviation_load(hole, &heap, &course, err);
    if (done) {
        deviation_point(&course, along_m, point_m);
        point_m[0] += hole->collar_m[0];
        point_m[1] += hole->collar_m[1];
        point_m[2] += vertical_surface_m(&site->reading) - hole->collar_m[2];
    }
    arena_free(&heap);
    return done;
}

/* A [borehole], or a place such as x4y-2.5. */
static bool hole_named(const site_config *site, const char *name, borehole_settings *hole)
{
    const borehole_settings *known = read_options_borehole(&site->reading, name);
    *hole = known ? *known : (borehole_settings){0};
    if (known || *name != 'x')
        return known;
    char *y, *end;
    hole->collar_m[0] = strtod(name + 1, &y);
    if (y == name + 1 || *y != 'y')
        return false;
    hole->collar_m[1] = strtod(y + 1, &end);
    return end > y + 1 && !end[strspn(end, "+")] && isfinite(hole->collar_m[0] + hole->collar_m[1]);
}

/* The name ends in HOLE-HOLE, and a hole's name may have dashes of its own. */
static bool holes_in_name(const site_config *site, const char *name, borehole_settings holes[2])
{
    for (const char *start = name; start; start = strchr(start, '-'), start += start != NULL)
        for (const char *dash = start; (dash = strchr(dash, '-')); dash++) {
            char first[PANEL_NAME_SIZE];
            snprintf(first, sizeof first, "%.*s", (int)(dash - start), start);
            if (hole_named(site, first, &holes[0]) && hole_named(site, dash + 1, &holes[1]))
                return true;
        }
    return false;
}

static bool find_holes(const site_config *site, const char *name, borehole_settings holes[2])
{
    const read_options *known = &site->reading;
    const layout_settings *set = read_options_layout(known, name);
    if (set && set->tx_borehole)
        return hole_named(site, set->tx_borehole, &holes[0]) &&
               hole_named(site, set->rx_borehole, &holes[1]);
    if (!holes_in_name(site, name, holes)) {
        if (known->borehole_count != 2)
            return false;
        memcpy(holes, known->boreholes, 2 * sizeof *holes);
    }
    double eastward = 0;
    for (int i = 0; i < 2; i++)
        eastward += (holes[1].collar_m[i] - holes[0].collar_m[i]) * EASTWARD[i];
    borehole_settings eastern = holes[eastward >= 0];
    holes[0] = holes[eastward < 0];
    holes[1] = eastern;
    return true;
}

static bool read_antennas(const catalogue_panel *of, antennas *mean, error *err)
{
    stored_epoch first;
    if (!stored_read(of->epochs->path, STORED_PICKS, &first, err))
        return false;
    double count = (double)first.pick_count;
    *mean = (antennas){0};
    for (const pick *ray = first.picks; ray < first.picks + first.pick_count; ray++) {
        mean->left_m += fmin(ray->tx_x_m, ray->rx_x_m) / count;
        mean->right_m += fmax(ray->tx_x_m, ray->rx_x_m) / count;
        mean->depth_m += (ray->tx_depth_m + ray->rx_depth_m) / 2 / count;
    }
    stored_free(&first);
    return true;
}

bool frame_find(const site_config *site, const catalogue_panel *of, panel_frame *frame, error *err)
{
    double surface_m = vertical_surface_m(&site->reading);
    *frame = (panel_frame){.axis = {1, 0}, .surface_m = isnan(surface_m) ? 0 : surface_m};
    borehole_settings holes[2];
    antennas mean;
    double left[3], right[3], off_m;
    if (!find_holes(site, of->name, holes))
        return true;
    if (!read_antennas(of, &mean, err) ||
        !frame_hole_point(site, &holes[0], mean.depth_m, left, err) ||
        !frame_hole_point(site, &holes[1], mean.depth_m, right, err))
        return false;
    double apart_m = hypot(right[0] - left[0], right[1] - left[1]);
    double surveyed_m = mean.right_m - mean.left_m;
    if (!(surveyed_m > 0 && apart_m > 0))
        return true;
    if (fabs(apart_m - surveyed_m) > 0.1 * surveyed_m)
        log_warning(
            "the holes of panel %s are %.2f m apart in the settings, and %.2f m in its picks",
            of->name, apart_m, surveyed_m);
    for (int i = 0; i < 2; i++) {
        frame->axis[i] = (right[i] - left[i]) / apart_m;
        frame->origin_m[i] = holes[0].collar_m[i];
        frame->holes[i] = holes[i].name;
    }
    double shift_m = mean.left_m - frame_from_site(frame, left, &off_m);
    for (int i = 0; i < 2 && fabs(shift_m) > OWN_X_M; i++)
        frame->origin_m[i] -= shift_m * frame->axis[i];
    frame->mapped = true;
    return true;
}

void frame_to_site(const panel_frame *frame, double x_m, double depth_m, double point_m[3])
{
    for (int i = 0; i < 2; i++)
        point_m[i] = frame->origin_m[i] + x_m * frame->axis[i];
    point_m[2] = frame->surface_m - depth_m;
}

double frame_from_site(const panel_frame *frame, const double map_m[2], double *off_m)
{
    double east_m = map_m[0] - frame->origin_m[0], north_m = map_m[1] - frame->origin_m[1];
    *off_m = fabs(east_m * frame->axis[1] - north_m * frame->axis[0]);
    return east_m * frame->axis[0] + north_m * frame->axis[1];
}
