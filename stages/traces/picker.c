#include "traces/picker.h"

#include "traces/match.h"
#include "traces/neighbours.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

/* Less than half a period, so that agreement within it is agreement on the lobe. */
static const double AGREE_PERIODS = 0.3;
/* Where antennas move far between traces, neighbours miss by more. This many median misses. */
static const double AGREE_MISSES = 6;
/* That of water. An arrival cannot come later than its neighbour's by more than this, times the
 * distance that the antennas moved. */
static const double MOST_SLOWNESS_NS_M = 30;
static const double STEEP_QUANTILE = 0.98;
/* What remains with no noise: the wave's shape changes with the angle and the ground. */
static const double FLOOR_PERIODS = 0.015;
/* The flank is taken as straight between samples. */
static const double FLOOR_SAMPLES = 0.1;
enum { MOST_ROUNDS = 40 };

typedef struct {
    const trace_set *set;
    int count;
    double period;    /* in samples, as all times here are */
    double tolerance; /* of agreement between neighbours */
    double steepest;  /* moveout, in samples a metre */
    int polarity;
    const neighbours *links;
    double *noise;
    double *latest;  /* that a first arrival can come */
    double *scratch; /* for a value of each trace, or of each sample */
    onset *own;      /* what each trace shows alone */
    onset *picks;
    onset *next_picks; /* a round writes here, so that the order of the traces does not matter */
} picker;

static wave wave_of(const picker *work, int index)
{
    int samples = work->set->samples;
    return (wave){work->set->amplitudes + (size_t)index * (size_t)samples, samples, work->period};
}

static void end_round(picker *work)
{
    memcpy(work->picks, work->next_picks, (size_t)work->count * sizeof *work->picks);
}

/* The first lobe's sign is the instrument's, so the clearest traces vote on it. */
static void find_own_onsets(picker *work)
{
    double vote = 0;
    for (int i = 0; i < work->count; i++) {
        wave signal = wave_of(work, i);
        wave_filter(&signal, work->scratch);
        work->noise[i] = wave_noise(&signal, work->scratch);
        onset found = onset_find(&signal, work->noise[i], 0);
        if (!isnan(found.time))
            vote += found.polarity / hypot(found.sd, FLOOR_PERIODS * work->period);
    }
    work->polarity = vote < 0 ? -1 : 1;
    for (int i = 0; i < work->count; i++) {
        wave signal = wave_of(work, i);
        work->own[i] = onset_find(&signal, work->noise[i], work->polarity);
        work->picks[i] = work->own[i].polarity == work->polarity ? work->own[i] : NO_ONSET;
    }
}

/* NaN when the trace has no pick or its neighbours say nothing. */
static double miss(const picker *work, int index)
{
    return fabs(work->picks[index].time - neighbours_predict(work->links, work->picks, index));
}

static void find_tolerance(picker *work)
{
    for (int i = 0; i < work->count; i++)
        work->scratch[i] = miss(work, i);
    work->tolerance = fmax(AGREE_PERIODS * work->period,
                           AGREE_MISSES * median_of_known(work->scratch, (size_t)work->count));
}

/* In a survey too small to predict anything, a trace has to speak for itself. */
static bool can_be_predicted(const picker *work, int index)
{
    for (way direction = WAY_UP; direction < WAYS; direction++) {
        int near = work->links[index].next[direction];
        if (neighbours_step(work->links, near, direction) != NO_TRACE)
            return true;
    }
    return false;
}

static bool is_strong(const picker *work, onset arrival)
{
    return arrival.sd < FLOOR_PERIODS * work->period;
}

/* At a layer's edge or a sharp bend no line fits, but a pick still lies between the traces on
 * each side. */
static bool lies_between(const picker *work, int index)
{
    double low = neighbours_predict(work->links, work->picks, index);
    double high = low;
    for (way direction = WAY_UP; direction <= WAY_DOWN && !isnan(low); direction++) {
        int other = work->links[index].next[direction];
        if (other != NO_TRACE) {
            low = fmin(low, work->picks[other].time);
            high = fmax(high, work->picks[other].time);
        }
    }
    return work->picks[index].time >= low && work->picks[index].time <= high;
}

static void strike_unsupported(picker *work)
{
    for (int i = 0; i < work->count; i++) {
        bool supported = miss(work, i) <= work->tolerance || !can_be_predicted(work, i) ||
                         (is_strong(work, work->picks[i]) && lies_between(work, i));
        work->next_picks[i] = supported ? work->picks[i] : NO_ONSET;
    }
    end_round(work);
}

/* The slope of the picks at wide angles is the slowness of the ground. A zero-offset profile has
 * no such angles. */
static void find_steepest(picker *work)
{
    const trace *traces = work->set->traces;
    size_t count = 0;
    for (int i = 0; i < work->count; i++) {
        int next = work->links[i].next[WAY_DOWN];
        if (next == NO_TRACE || traces[next].tx_position_m != traces[i].tx_position_m)
            continue;
        work->scratch[count] =
            fabs(work->picks[next].time - work->picks[i].time) / work->links[i].gap_m[WAY_DOWN];
        count += !isnan(work->scratch[count]);
    }
    work->steepest = MOST_SLOWNESS_NS_M / work->set->step_ns;
    if (count > 0) {
        size_t rank = (size_t)(STEEP_QUANTILE * (double)count);
        work->steepest = fmin(work->steepest, gsl_stats_select(work->scratch, 1, count, rank));
    }
}

/* Lowers `latest` along one gather, from its end at `first`. */
static void limit_gather(picker *work, int first, way direction)
{
    double last_time = NAN;
    double distance_m = 0;
    int steps = 0;
    for (int i = first; i != NO_TRACE; i = work->links[i].next[direction]) {
        double slope = steps > 1 ? work->steepest : MOST_SLOWNESS_NS_M / work->set->step_ns;
        double limit = last_time + fmax(slope * distance_m, work->tolerance);
        limit += steps > 1 ? work->period / 2 : 0;
        work->latest[i] = fmin(work->latest[i], limit);
        if (!isnan(work->picks[i].time) && !(work->picks[i].time > limit)) {
            last_time = work->picks[i].time;
            distance_m = 0;
            steps = 0;
        }
        distance_m += work->links[i].gap_m[direction];
        steps++;
    }
}

/* Where the first arrival fades, a stronger and later wave often goes on. It gives itself away by
 * coming later than a wave could that had reached the last picked receiver. */
static void find_latest(picker *work)
{
    for (int i = 0; i < work->count; i++)
        work->latest[i] = INFINITY;
    for (int i = 0; i < work->count; i++)
        for (way direction = WAY_UP; direction <= WAY_DOWN; direction++)
            if (work->links[i].next[direction ^ 1] == NO_TRACE)
                limit_gather(work, i, direction);
}

static void add_to_pattern(const picker *work, int index, pattern *model)
{
    if (index == NO_TRACE || work->picks[index].polarity != work->polarity)
        return;
    wave signal = wave_of(work, index);
    pattern_add(model, &signal, work->picks[index]);
}

/* Looks near `expected` for the first cycle of the eight traces around. */
static onset match_neighbours(const picker *work, int index, double expected)
{
    pattern model = {0};
    for (way direction = WAY_UP; direction < WAYS; direction++) {
        int other = work->links[index].next[direction];
        add_to_pattern(work, other, &model);
        if (direction < WAY_ABOVE)
            continue;
        add_to_pattern(work, neighbours_step(work->links, other, WAY_UP), &model);
        add_to_pattern(work, neighbours_step(work->links, other, WAY_DOWN), &model);
    }
    if (model.weight == 0)
        return NO_ONSET;
    wave signal = wave_of(work, index);
    return pattern_find(&model, &signal, work->noise[index], expected,
                        AGREE_PERIODS * work->period);
}

static onset fill_gap(const picker *work, int index)
{
    double expected = neighbours_predict(work->links, work->picks, index);
    if (isnan(expected))
        return NO_ONSET;
    onset own = work->own[index];
    bool agrees = fabs(own.time - expected) <= work->tolerance;
    if (agrees && own.polarity == work->polarity)
        return own;
    onset match = match_neighbours(work, index, expected);
    /* At wide angles the wave can turn over. A strong one, on time, is believed. */
    bool turned = fabs(own.time - expected) <= AGREE_PERIODS * work->period && is_strong(work, own);
    return isnan(match.time) && turned ? own : match;
}

/* Picks spread from clear traces into weak ones, and push back those that took a later wave. */
static bool spread(picker *work)
{
    find_latest(work);
    bool changed = false;
    for (int i = 0; i < work->count; i++) {
        onset pick = work->picks[i];
        if (isnan(pick.time) || pick.time > work->latest[i]) {
            onset found = fill_gap(work, i);
            found = found.time > work->latest[i] ? NO_ONSET : found;
            changed |= !isnan(pick.time) || !isnan(found.time);
            pick = found;
        }
        work->next_picks[i] = pick;
    }
    end_round(work);
    return changed;
}

/* The whole first cycle times a noisy trace better than one flank can. */
static void polish(picker *work)
{
    double least_sd = FLOOR_PERIODS * work->period;
    for (int i = 0; i < work->count; i++) {
        onset pick = work->picks[i];
        onset match =
            pick.polarity == work->polarity ? match_neighbours(work, i, pick.time) : NO_ONSET;
        if (!isnan(match.time)) {
            double share = pow(pick.sd, 2) / (pow(pick.sd, 2) + pow(hypot(match.sd, least_sd), 2));
            pick.time += share * (match.time - pick.time);
            pick.sd += share * fmin(match.sd - pick.sd, 0);
        }
        work->next_picks[i] = pick;
    }
    end_round(work);
}

static void hand_over(const picker *work, trace_set *set)
{
    double least_sd = hypot(FLOOR_PERIODS * work->period, FLOOR_SAMPLES);
    set->period_ns = work->period * set->step_ns;
    for (int i = 0; i < work->count; i++) {
        const onset *pick = &work->picks[i];
        set->traces[i].time_ns = set->start_ns + pick->time * set->step_ns;
        set->traces[i].sd_ns = hypot(pick->sd, least_sd) * set->step_ns;
    }
}

static void pick_all(picker *work)
{
    find_own_onsets(work);
    find_tolerance(work);
    strike_unsupported(work);
    find_steepest(work);
    for (int round = 0; round < MOST_ROUNDS && spread(work); round++)
        continue;
    polish(work);
    strike_unsupported(work);
}

bool picker_run(trace_set *set, error *err)
{
    picker work = {.set = set, .count = (int)set->count};
    if (!wave_find_period(set->amplitudes, set->count, set->samples, &work.period, err))
        return false;
    arena heap = {0};
    work.links = neighbours_link(set, &heap);
    work.noise = ARENA_NEW(&heap, double, set->count);
    work.latest = ARENA_NEW(&heap, double, set->count);
    work.scratch = ARENA_NEW(&heap, double, set->count + (size_t)set->samples);
    work.own = ARENA_NEW(&heap, onset, set->count);
    work.picks = ARENA_NEW(&heap, onset, set->count);
    work.next_picks = ARENA_NEW(&heap, onset, set->count);
    bool ok = !heap.failed || FAIL_MEMORY(err);
    if (ok) {
        pick_all(&work);
        hand_over(&work, set);
    }
    arena_free(&heap);
    return ok;
}
