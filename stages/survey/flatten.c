#include "survey/flatten.h"

#include "survey/borehole.h"
#include "survey/holes.h"

#include <math.h>
#include <strings.h>

/* A collar further than this from its antennas' line is in other coordinates. */
static const double COLLAR_REACH_M = 1;

typedef struct {
    double origin_m[2], axis[2];
} plane;

static double along(const plane *panel_plane, const double at[])
{
    return (at[AXIS_X] - panel_plane->origin_m[0]) * panel_plane->axis[0] +
           (at[AXIS_Y] - panel_plane->origin_m[1]) * panel_plane->axis[1];
}

static double step(const ray *path, int axis)
{
    return path->at[END_RX][axis] - path->at[END_TX][axis];
}

static void turn_round(double axis[2])
{
    axis[0] = -axis[0];
    axis[1] = -axis[1];
}

/* The principal direction of the rays on the map, which does not depend on their sense. */
static void find_axis(ray *const *rays, size_t count, double axis[2])
{
    double xx = 0, xy = 0, yy = 0;
    for (size_t i = 0; i < count; i++) {
        double x = step(rays[i], AXIS_X), y = step(rays[i], AXIS_Y);
        xx += x * x;
        xy += x * y;
        yy += y * y;
    }
    double angle = atan2(2 * xy, xx - yy) / 2;
    axis[0] = cos(angle);
    axis[1] = sin(angle);
    if (axis[0] * EASTWARD[0] + axis[1] * EASTWARD[1] < 0)
        turn_round(axis);
}

/* The [panel] of that name, if it is between these holes; else any that is. */
static const layout_settings *settings_of(const ray *path, const char *panel_name,
                                          const read_options *options)
{
    const layout_settings *named = read_options_layout(options, panel_name);
    for (int end = 0; named && named->tx_borehole && end < ENDS; end++)
        if (strcasecmp(named->tx_borehole, path->holes[end]) == 0)
            return named;
    return boreholes_panel(options, path->holes[END_TX], path->holes[END_RX]);
}

static void start_at_hole(ray *const *rays, size_t count, const read_options *options,
                          plane *panel_plane, survey *flat)
{
    const ray *path = rays[0];
    bool tx_first = along(panel_plane, path->at[END_TX]) <= along(panel_plane, path->at[END_RX]);
    const char *first = path->holes[tx_first ? END_TX : END_RX];
    const char *second = path->holes[tx_first ? END_RX : END_TX];
    const layout_settings *set = settings_of(path, flat->panel_name, options);
    if (set && strcasecmp(set->tx_borehole, second) == 0) {
        second = first;
        first = set->tx_borehole;
        turn_round(panel_plane->axis);
    }
    double *origin_m = panel_plane->origin_m;
    holes_top(rays, count, first, origin_m);
    const borehole_settings *hole = read_options_borehole(options, first);
    if (hole &&
        hypot(hole->collar_m[0] - origin_m[0], hole->collar_m[1] - origin_m[1]) < COLLAR_REACH_M) {
        origin_m[0] = hole->collar_m[0];
        origin_m[1] = hole->collar_m[1];
    }
    notes_add(&flat->assumptions, "x runs from hole %s to hole %s", first, second);
}

static void start_at_first_antenna(ray *const *rays, size_t count, plane *panel_plane, survey *flat)
{
    const double *first = rays[0]->at[END_TX];
    for (size_t i = 0; i < count; i++)
        for (int end = 0; end < ENDS; end++)
            if (along(panel_plane, rays[i]->at[end]) < along(panel_plane, first))
                first = rays[i]->at[end];
    panel_plane->origin_m[0] = first[AXIS_X];
    panel_plane->origin_m[1] = first[AXIS_Y];
    notes_add(&flat->assumptions, "x runs from the antenna at x %.12g, y %.12g", first[AXIS_X],
              first[AXIS_Y]);
}

/* How far apart the antennas are across the plane, as a share of the longest ray's level length. */
static double thickness(ray *const *rays, size_t count, const plane *panel_plane)
{
    const plane across = {{panel_plane->origin_m[0], panel_plane->origin_m[1]},
                          {-panel_plane->axis[1], panel_plane->axis[0]}};
    double least = INFINITY, most = -INFINITY, longest = 1e-3;
    for (size_t i = 0; i < count; i++) {
        longest = fmax(longest, hypot(step(rays[i], AXIS_X), step(rays[i], AXIS_Y)));
        for (int end = 0; end < ENDS; end++) {
            least = fmin(least, along(&across, rays[i]->at[end]));
            most = fmax(most, along(&across, rays[i]->at[end]));
        }
    }
    return (most - least) / longest;
}

/* Micrometres hide what large coordinates and a turned axis leave in the last bits. */
static double to_micrometre(double metres)
{
    return round(metres * 1e6) / 1e6 + 0.0;
}

bool flatten(ray *const *rays, size_t count, const read_options *options, survey *flat, error *err)
{
    plane panel_plane = {0};
    find_axis(rays, count, panel_plane.axis);
    bool in_holes = rays[0]->holes[END_TX] != NULL;
    if (in_holes)
        start_at_hole(rays, count, options, &panel_plane, flat);
    else
        start_at_first_antenna(rays, count, &panel_plane, flat);
    double share = thickness(rays, count, &panel_plane);
    if (share > 0.25 && !in_holes)
        return FAIL(err, ERROR_INPUT,
                    "the antennas lie neither in one plane nor in separate holes: add columns "
                    "tx_borehole and rx_borehole, or a panel column");
    if (share > 0.25)
        notes_add(&flat->warnings, "the holes leave the panel's plane by %.0f %% of their spacing",
                  100 * share);
    for (size_t i = 0; i < count; i++) {
        const ray *path = rays[i];
        double tx = along(&panel_plane, path->at[END_TX]),
               rx = along(&panel_plane, path->at[END_RX]);
        double level = hypot(step(path, AXIS_X), step(path, AXIS_Y));
        flat->picks[i].tx_x_m = to_micrometre(tx <= rx ? tx : rx + level);
        flat->picks[i].rx_x_m = to_micrometre(tx <= rx ? tx + level : rx);
    }
    return true;
}
