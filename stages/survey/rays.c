#include "survey/rays.h"

#include "survey/borehole.h"
#include "survey/sheet.h"
#include "survey/speed.h"
#include "survey/vertical.h"

#include <math.h>
#include <stdlib.h>

static const double SHORTEST_RAY_M = 1e-3;

/* No map reaches further, even in millimetres. */
static const double FARTHEST = 1e11;

/* Thirty times slower than in water: a code for "no pick", such as 99999. */
static const double IMPOSSIBLY_SLOW_M_NS = 1e-3;

bool rays_reserve(ray_set *rays, size_t count, error *err)
{
    if (count > SURVEY_MOST_PICKS)
        return sheet_refuse_size(err);
    return (rays->items = ARENA_NEW(&rays->heap, ray, count)) || FAIL_MEMORY(err);
}

double ray_length(const ray *path)
{
    double squares = 0;
    for (int axis = 0; axis < AXES; axis++)
        squares += pow(path->at[END_RX][axis] - path->at[END_TX][axis], 2);
    return sqrt(squares);
}

const char *ray_panel_name(const ray_set *rays, const ray *path, const read_options *options)
{
    if (path->panel_name)
        return path->panel_name;
    if (*rays->heading.panel_name)
        return rays->heading.panel_name;
    return options->folder_panel && *options->folder_panel ? options->folder_panel : NULL;
}

static bool has_position(const ray *path)
{
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++) {
            double at = path->at[end][axis];
            if (!(fabs(at) < FARTHEST) || at == -999 || at == -999.25 || at == -9999)
                return false;
        }
    return true;
}

static bool has_possible_time(const ray *path)
{
    double speed = ray_length(path) / path->time;
    return speed <= LIGHT_M_PER_NS * (1 + 1e-5) && speed >= IMPOSSIBLY_SLOW_M_NS;
}

/* Where every row must be kept, one that fails is an error. */
static bool drop_unless(bool (*test)(const ray *), const char *fault, bool keep_all, ray_set *rays,
                        error *err)
{
    size_t kept = 0, before = rays->count, total = before + rays->dropped;
    int first_line = 0;
    for (size_t i = 0; i < before; i++) {
        if (test(&rays->items[i]))
            rays->items[kept++] = rays->items[i];
        else if (!first_line)
            first_line = rays->items[i].line;
    }
    rays->count = kept;
    rays->dropped += before - kept;
    if (kept == before)
        return true;
    notes what = {0};
    notes_add(&what, first_line ? "%zu of %zu picks %s, first in line %d" : "%zu of %zu picks %s",
              before - kept, total, fault, first_line);
    if (keep_all || 2 * kept < total)
        return FAIL(err, ERROR_INPUT, "%s%s", keep_all ? "" : "most picks are bad: ", what.text);
    notes_add(&rays->warnings, "dropped: %s", what.text);
    return true;
}

static bool check_lengths(const ray_set *rays, error *err)
{
    for (const ray *path = rays->items; path < rays->items + rays->count; path++)
        if (ray_length(path) < SHORTEST_RAY_M) {
            error_set(err, ERROR_INPUT, "the transmitter and the receiver are at the same place");
            if (path->line)
                error_prefix(err, "line %d", path->line);
            return false;
        }
    return true;
}

/* Some programs pad a 2-D survey to x, y and z by adding a z of 0, with y as the vertical. */
static void find_vertical_axis(ray_set *rays)
{
    if (rays->geometry != RAYS_IN_SPACE || rays->vertical == VERTICAL_DEPTH)
        return;
    for (size_t i = 0; i < rays->count; i++)
        if (rays->items[i].at[END_TX][AXIS_Z] != 0 || rays->items[i].at[END_RX][AXIS_Z] != 0)
            return;
    for (size_t i = 0; i < rays->count; i++)
        for (int end = 0; end < ENDS; end++) {
            double *at = rays->items[i].at[end];
            at[AXIS_Z] = at[AXIS_Y];
            at[AXIS_Y] = 0;
        }
    rays->geometry = RAYS_IN_PLANE;
    notes_add(&rays->assumptions, "z is 0 throughout, so y is the vertical");
}

static void scale_lengths(ray_set *rays, const unit *length)
{
    for (size_t i = 0; i < rays->count; i++)
        for (int end = 0; end < ENDS; end++)
            for (int axis = 0; axis < AXES; axis++)
                rays->items[i].at[end][axis] *= length->scale;
}

static void note_unit(ray_set *rays, const char *what, const unit *taken, const unit *stated,
                      bool by_setting)
{
    if (stated && stated != taken && !by_setting)
        notes_add(&rays->warnings, "%s are labelled %s, but only %s gives a radar speed", what,
                  stated->name, taken->name);
    notes_add(&rays->assumptions, "%s are in %s", what, taken->name);
}

static bool place(ray_set *rays, const read_options *options, error *err)
{
    const unit *set = unit_of_length(options->input.length_unit);
    const unit *length = set && !rays->measured ? set : rays->length_unit;
    if (length) {
        scale_lengths(rays, length);
        note_unit(rays, "positions", length, NULL, true);
    }
    return boreholes_place(rays, options, err);
}

static bool refuse_speed(const ray_set *rays, const speed_fit *fit, error *err)
{
    bool seismic = fit->speed_m_ns > 5e-8 && fit->speed_m_ns < 1e-5;
    return FAIL(err, ERROR_INPUT,
                "these are not radar times%s: read in %s and %s, the rays are about %.3g m long "
                "and travel at %.3g m/ns%s, but radar in soil travels at 0.033-0.3 m/ns; check %s",
                seismic ? " (they look seismic)" : "", fit->length_unit->name, fit->time_unit->name,
                fit->distance_m, fit->speed_m_ns,
                fit->speed_m_ns > LIGHT_M_PER_NS ? ", faster than light" : "",
                rays->placed ? "collar_m of the boreholes and the times' zero and unit"
                             : "the file, or set columns, time_unit or length_unit in [input]");
}

static bool median_sd(const ray_set *rays, double *median, error *err)
{
    double *stated = calloc(rays->count + 1, sizeof *stated);
    if (!stated)
        return FAIL_MEMORY(err);
    size_t count = 0;
    for (size_t i = 0; i < rays->count; i++)
        if (rays->items[i].sd > 0)
            stated[count++] = rays->items[i].sd;
    *median = sorted_median(stated, count);
    free(stated);
    return true;
}

/* An sd is in the unit of the times, unless it has a label of its own or is absurd that way. */
static const unit *choose_sd_unit(const ray_set *rays, const speed_fit *fit, double median)
{
    const unit *label = rays->sd_unit;
    if (label && label->kind == UNIT_PERCENT)
        return label;
    const unit *tries[] = {label && label != rays->time_unit ? label : fit->time_unit,
                           fit->time_unit, label, unit_of_time(TIME_NS)};
    for (size_t i = 0; i < sizeof tries / sizeof(const unit *); i++) {
        double share = tries[i] ? median * tries[i]->scale / fit->time_ns : 0;
        if (share > 1e-4 && share < 0.5)
            return tries[i];
    }
    return median * tries[0]->scale < fit->time_ns ? tries[0] : NULL;
}

static bool scale_times(ray_set *rays, const speed_fit *fit, error *err)
{
    double median;
    if (!median_sd(rays, &median, err))
        return false;
    const unit *sd_unit = isnan(median) ? NULL : choose_sd_unit(rays, fit, median);
    if (!sd_unit && !isnan(median) && !isnan(fit->time_ns))
        notes_add(&rays->warnings, "the stated sd is larger than the times, and is not used");
    if (sd_unit && sd_unit != fit->time_unit)
        notes_add(&rays->assumptions, "the sd is in %s", sd_unit->name);
    for (ray *path = rays->items; path < rays->items + rays->count; path++) {
        path->time *= fit->time_unit->scale;
        if (!isfinite(path->time))
            path->time = 0;
        if (sd_unit)
            path->sd *= sd_unit->scale * (sd_unit->kind == UNIT_PERCENT ? path->time : 1);
        if (!sd_unit || !(path->sd > 0))
            path->sd = 0;
        path->sd = fmin(path->sd, FARTHEST);
    }
    return true;
}

static bool settle_units(ray_set *rays, const read_options *options, error *err)
{
    speed_fit fit = speed_fit_units(rays, &options->input);
    bool judged = !options->pairs_only && !(rays->period_ns > 0 && options->raw_times);
    /* With few times, the better message is that most picks are bad. */
    if (judged && !fit.plausible && fit.timed_share >= 0.5)
        return refuse_speed(rays, &fit, err);
    scale_lengths(rays, fit.length_unit);
    if (!rays->measured && !rays->placed)
        note_unit(rays, "positions", fit.length_unit, rays->length_unit,
                  options->input.length_unit);
    if (!rays->measured)
        note_unit(rays, "times", fit.time_unit, rays->time_unit, options->input.time_unit);
    return scale_times(rays, &fit, err);
}

bool rays_settle(ray_set *rays, const read_options *options, error *err)
{
    bool keep_all = options->pairs_only;
    if (rays->count == 0)
        return FAIL(err, ERROR_INPUT, "the file holds no picks");
    if (!drop_unless(has_position, "lack a position", keep_all, rays, err))
        return false;
    find_vertical_axis(rays);
    if (rays->geometry == RAYS_ALONG_HOLES && !place(rays, options, err))
        return false;
    if (!settle_units(rays, options, err) || (!keep_all && !check_lengths(rays, err)))
        return false;
    if (!keep_all && !drop_unless(has_possible_time,
                                  "have no time or one that is impossible "
                                  "(0, negative, faster than light)",
                                  false, rays, err))
        return false;
    return rays->placed || rays->measured || vertical_to_depth(rays, options, err);
}
