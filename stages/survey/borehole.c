#include "survey/borehole.h"

#include "survey/deviation.h"
#include "survey/vertical.h"

#include <math.h>
#include <strings.h>

/* Further than this below the end of its log, a hole's course is a guess worth a warning. */
static const double BEYOND_LOG_M = 1;

typedef struct {
    deviation course;
    bool used;
    double deepest_m;
} hole_state;

typedef struct {
    const read_options *options;
    ray_set *rays;
    hole_state *holes; /* one for each [borehole] */
    double surface_m;
    double sign; /* -1 where positions are written as negative numbers */
    bool offset;
} placing;

static bool same_name(const char *a, const char *b)
{
    return a && b && strcasecmp(a, b) == 0;
}

const layout_settings *boreholes_panel(const read_options *options, const char *one,
                                       const char *other)
{
    const layout_settings *reversed = NULL;
    for (size_t i = 0; i < options->layout_count; i++) {
        const layout_settings *each = &options->layouts[i];
        if (same_name(each->tx_borehole, one) && same_name(each->rx_borehole, other))
            return each;
        if (same_name(each->tx_borehole, other) && same_name(each->rx_borehole, one))
            reversed = each;
    }
    return reversed;
}

static double offset_of(const layout_settings *between, int end)
{
    if (between && end == END_RX && !isnan(between->rx_antenna_offset_m))
        return between->rx_antenna_offset_m;
    return between && !isnan(between->antenna_offset_m) ? between->antenna_offset_m : 0;
}

static bool place_antenna(placing *work, ray *path, int end, double offset_m, error *err)
{
    const borehole_settings *hole = read_options_borehole(work->options, path->holes[end]);
    if (!hole || isnan(hole->collar_m[0]))
        return FAIL(err, ERROR_INPUT,
                    "the place of a borehole is not known: add [borehole %.100s] with collar_m = "
                    "X Y ELEVATION to the settings",
                    path->holes[end]);
    hole_state *state = &work->holes[hole - work->options->boreholes];
    if (!state->used && !deviation_load(hole, &work->rays->heap, &state->course, err))
        return false;
    double *at = path->at[end], along_m = work->sign * at[AXIS_Z] + offset_m;
    if (work->rays->vertical == VERTICAL_ELEVATION)
        along_m = hole->collar_m[2] - at[AXIS_Z];
    else
        work->offset |= offset_m != 0;
    state->used = true;
    state->deepest_m = fmax(state->deepest_m, along_m);
    deviation_point(&state->course, along_m, at);
    at[AXIS_X] += hole->collar_m[0];
    at[AXIS_Y] += hole->collar_m[1];
    at[AXIS_Z] += work->surface_m - hole->collar_m[2];
    path->holes[end] = hole->name;
    return true;
}

static bool place_ray(placing *work, ray *path, error *err)
{
    const char *named = ray_panel_name(work->rays, path, work->options);
    const layout_settings *between = read_options_layout(work->options, named ? named : "main");
    if (path->holes[END_TX]) {
        const layout_settings *own =
            boreholes_panel(work->options, path->holes[END_TX], path->holes[END_RX]);
        between = own ? own : between;
    } else if (between && between->tx_borehole && between->rx_borehole) {
        path->holes[END_TX] = between->tx_borehole;
        path->holes[END_RX] = between->rx_borehole;
    } else {
        return FAIL(err, ERROR_INPUT,
                    "the file gives positions along the holes, but not where the holes are: add "
                    "tx_borehole and rx_borehole to [panel %.100s] in the settings, and a "
                    "[borehole NAME] with collar_m for each",
                    named ? named : "main");
    }
    return place_antenna(work, path, END_TX, offset_of(between, END_TX), err) &&
           place_antenna(work, path, END_RX, offset_of(between, END_RX), err);
}

static void take_notes(const placing *work)
{
    ray_set *rays = work->rays;
    notes_add(&rays->assumptions, "positions are %s the boreholes, %s antenna offset",
              rays->vertical == VERTICAL_ELEVATION ? "elevations in" : "along",
              work->offset ? "with the" : "with no");
    notes_add(&rays->assumptions, "depth 0 is at elevation %g m", work->surface_m);
    for (size_t i = 0; i < work->options->borehole_count; i++) {
        const deviation *course = &work->holes[i].course;
        const char *name = work->options->boreholes[i].name;
        if (work->holes[i].used)
            notes_add(&rays->assumptions, "%s %s", name,
                      course->count ? "follows its deviation log" : "is vertical");
        double end_m = course->count ? course->stations[course->count - 1].along_m : INFINITY;
        if (work->holes[i].deepest_m > end_m + BEYOND_LOG_M)
            notes_add(&rays->warnings, "the deviation log of %s ends at %g m, above the antennas",
                      name, end_m);
    }
}

bool boreholes_place(ray_set *rays, const read_options *options, error *err)
{
    placing work = {options, rays, ARENA_NEW(&rays->heap, hole_state, options->borehole_count),
                    .surface_m = vertical_surface_m(options)};
    if (!work.holes)
        return FAIL_MEMORY(err);
    double sum = 0;
    for (size_t i = 0; i < rays->count; i++)
        sum += rays->items[i].at[END_TX][AXIS_Z] + rays->items[i].at[END_RX][AXIS_Z];
    work.sign = sum < 0 ? -1 : 1;
    if (rays->vertical == VERTICAL_AUTO)
        rays->vertical = options->input.vertical;
    for (size_t i = 0; i < rays->count; i++)
        if (!place_ray(&work, &rays->items[i], err))
            return false;
    take_notes(&work);
    rays->geometry = RAYS_IN_SPACE;
    rays->placed = true;
    return true;
}

static bool check_hole(const borehole_settings *hole, error *err)
{
    if (isnan(hole->collar_m[0]))
        return FAIL(err, ERROR_SETTINGS, "[borehole %s] needs collar_m = X Y ELEVATION",
                    hole->name);
    arena heap = {0};
    deviation course;
    bool ok = deviation_load(hole, &heap, &course, err);
    arena_free(&heap);
    return ok || FAIL(err, ERROR_SETTINGS, "%s", err->message);
}

static bool check_panel(const read_options *options, const layout_settings *between, error *err)
{
    const char *const holes[ENDS] = {between->tx_borehole, between->rx_borehole};
    if (!holes[END_TX] != !holes[END_RX] || same_name(holes[END_TX], holes[END_RX]))
        return FAIL(err, ERROR_SETTINGS,
                    "[panel %s] needs two different holes, as tx_borehole and rx_borehole",
                    between->name);
    for (int end = 0; end < ENDS; end++)
        if (holes[end] && !read_options_borehole(options, holes[end]))
            return FAIL(err, ERROR_SETTINGS,
                        "[panel %s] names a hole that has no section: add [borehole %s] with "
                        "collar_m",
                        between->name, holes[end]);
    return true;
}

bool boreholes_check(const read_options *options, error *err)
{
    for (size_t i = 0; i < options->borehole_count; i++)
        if (!check_hole(&options->boreholes[i], err))
            return false;
    for (size_t i = 0; i < options->layout_count; i++)
        if (!check_panel(options, &options->layouts[i], err))
            return false;
    return true;
}
