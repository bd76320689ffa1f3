/* Antenna positions as [panel] states them. */
#include "traces/layout.h"

#include "survey/survey.h"

#include <math.h>

/* A step written with few digits, such as 0.33, still reaches the last position. */
static const double STEP_SLACK = 0.25;

size_t layout_position_count(const double positions_m[3])
{
    double first_m = positions_m[0];
    double last_m = positions_m[1];
    if (!(fabs(first_m) <= LAYOUT_MOST_POSITION_M && fabs(last_m) <= LAYOUT_MOST_POSITION_M))
        return 0;
    if (first_m == last_m)
        return 1;
    double steps = fabs((last_m - first_m) / positions_m[2]);
    if (!(steps > STEP_SLACK && steps < SURVEY_MOST_PICKS) ||
        fabs(steps - round(steps)) > STEP_SLACK)
        return 0;
    return (size_t)round(steps) + 1;
}

static double position_m(const double positions_m[3], size_t index)
{
    size_t count = layout_position_count(positions_m);
    double share = count > 1 ? (double)index / (double)(count - 1) : 0;
    return positions_m[0] + share * (positions_m[1] - positions_m[0]);
}

static bool check_positions(const double positions_m[3], const char *key, const char *antenna,
                            error *err)
{
    if (isnan(positions_m[0]))
        return FAIL(err, ERROR_INPUT,
                    "nothing says where the %s was: add %s = FIRST LAST STEP to the [panel] "
                    "section of site.conf, or put a .tlf file beside the traces",
                    antenna, key);
    if (layout_position_count(positions_m) == 0)
        return FAIL(err, ERROR_INPUT, "[panel] %s: steps of %g m do not lead from %g to %g m", key,
                    positions_m[2], positions_m[0], positions_m[1]);
    return true;
}

static bool sweep_as_stated(const trace_settings *settings, trace *traces, size_t count, error *err)
{
    if (!check_positions(settings->rx_positions_m, "rx_positions_m", "receiver", err))
        return false;
    size_t stated = layout_position_count(settings->rx_positions_m);
    if (count != stated)
        return FAIL(err, ERROR_INPUT,
                    "gather %d has %zu traces, and [panel] rx_positions_m gives %zu positions",
                    traces->gather + 1, count, stated);
    bool back = settings->sweeps == SWEEPS_ALTERNATE && traces->gather % 2 == 1;
    for (size_t i = 0; i < count; i++)
        traces[i].rx_position_m = position_m(settings->rx_positions_m, back ? count - 1 - i : i);
    return true;
}

/* Whether recorded positions are a sweep: all in a borehole, never turning, and going somewhere. */
static bool is_sweep(const double *recorded_m, size_t count)
{
    double way_m = recorded_m[count - 1] - recorded_m[0];
    for (size_t i = 0; i < count; i++)
        if (!(fabs(recorded_m[i]) <= LAYOUT_MOST_POSITION_M) ||
            (i > 0 && (recorded_m[i] - recorded_m[i - 1]) * way_m < 0))
            return false;
    return way_m != 0;
}

static bool place_receiver(const trace_settings *settings, const double *recorded_m, trace *traces,
                           size_t count, error *err)
{
    if (!isnan(settings->rx_positions_m[0]) || !recorded_m || !is_sweep(recorded_m, count))
        return sweep_as_stated(settings, traces, count, err);
    for (size_t i = 0; i < count; i++)
        traces[i].rx_position_m = recorded_m[i];
    return true;
}

/* An odometer that ran on from gather to gather leaves sweeps that share no stretch of the hole. */
static bool check_sweeps_overlap(const trace_set *set, error *err)
{
    double low_m[2] = {INFINITY, INFINITY};
    double high_m[2] = {-INFINITY, -INFINITY};
    for (size_t i = 0; i < set->count && set->traces[i].gather < 2; i++) {
        const trace *shot = &set->traces[i];
        low_m[shot->gather] = fmin(low_m[shot->gather], shot->rx_position_m);
        high_m[shot->gather] = fmax(high_m[shot->gather], shot->rx_position_m);
    }
    if (set->gathers < 2 || fmax(low_m[0], low_m[1]) < fmin(high_m[0], high_m[1]))
        return true;
    return FAIL(err, ERROR_INPUT,
                "the positions in the file run on from one gather to the next: add "
                "rx_positions_m = FIRST LAST STEP to the [panel] section of site.conf");
}

static bool place_gathers(const trace_settings *settings, const recording *runs, size_t run_count,
                          trace_set *set, error *err)
{
    size_t gathers = layout_position_count(settings->tx_positions_m);
    if (gathers == 0 || (run_count > 1 ? run_count != gathers : set->count % gathers != 0))
        return FAIL(err, ERROR_INPUT,
                    "%zu %s do not make the %zu gathers that [panel] tx_positions_m gives",
                    run_count > 1 ? run_count : set->count, run_count > 1 ? "files" : "traces",
                    gathers);
    trace *traces = set->traces;
    for (size_t gather = 0; gather < gathers; gather++) {
        const recording *run = &runs[run_count > 1 ? gather : 0];
        size_t count = run_count > 1 ? run->count : run->count / gathers;
        size_t first = run_count > 1 ? 0 : gather * count;
        for (size_t i = 0; i < count; i++) {
            traces[i].gather = (int)gather;
            traces[i].tx_position_m = position_m(settings->tx_positions_m, gather);
        }
        const double *recorded_m = run->positions_m ? run->positions_m + first : NULL;
        if (!place_receiver(settings, recorded_m, traces, count, err))
            return false;
        traces += count;
    }
    set->gathers = (int)gathers;
    return !isnan(settings->rx_positions_m[0]) || check_sweeps_overlap(set, err);
}

/* Both antennas move at each trace, and the whole profile counts as one gather. */
static bool place_level(const trace_settings *settings, trace_set *set, error *err)
{
    size_t stated = layout_position_count(settings->tx_positions_m);
    if (set->count != stated)
        return FAIL(err, ERROR_INPUT,
                    "there are %zu traces, and [panel] tx_positions_m gives %zu positions",
                    set->count, stated);
    for (size_t i = 0; i < set->count; i++) {
        set->traces[i].gather = 0;
        set->traces[i].tx_position_m = position_m(settings->tx_positions_m, i);
        set->traces[i].rx_position_m = set->traces[i].tx_position_m;
    }
    set->gathers = 1;
    return isnan(settings->rx_positions_m[0]) ||
           sweep_as_stated(settings, set->traces, set->count, err);
}

bool layout_from_settings(const trace_settings *settings, const recording *runs, size_t run_count,
                          trace_set *set, error *err)
{
    if (isnan(settings->tx_positions_m[0]) && isnan(settings->rx_positions_m[0]))
        return FAIL(err, ERROR_INPUT,
                    "%zu traces of %d samples (%g ns) were read, but nothing says where the "
                    "antennas were: add tx_positions_m and rx_positions_m (each FIRST LAST STEP) "
                    "to the [panel] section of site.conf, or put a .tlf file beside the traces; "
                    "the section also needs tx_borehole and rx_borehole",
                    set->count, set->samples, set->samples * set->step_ns);
    if (!check_positions(settings->tx_positions_m, "tx_positions_m", "transmitter", err))
        return false;
    if (settings->sweeps == SWEEPS_LEVEL)
        return place_level(settings, set, err);
    if (!place_gathers(settings, runs, run_count, set, err))
        return false;
    notes_add(&set->assumptions, "transmitter positions from [panel], receiver positions from %s",
              isnan(settings->rx_positions_m[0]) ? "the traces" : "[panel]");
    return true;
}
