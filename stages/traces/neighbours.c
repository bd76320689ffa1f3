#include "traces/neighbours.h"

#include <math.h>
#include <stdlib.h>

/* Stands for the gap between two shots from one place. */
static const double LEAST_GAP_M = 1e-3;
/* Traces of two gathers are neighbours when their receivers are within this share of a step. */
static const double MOST_MISMATCH = 0.5;

typedef struct {
    double gather_m; /* where the gather's transmitter began */
    double rx_m;
    int gather, index;
} place;

static int by_gather_then_receiver(const void *left, const void *right)
{
    const place *a = left;
    const place *b = right;
    if (a->gather_m != b->gather_m)
        return a->gather_m < b->gather_m ? -1 : 1;
    if (a->gather != b->gather)
        return a->gather - b->gather;
    if (a->rx_m != b->rx_m)
        return a->rx_m < b->rx_m ? -1 : 1;
    return a->index - b->index;
}

static void join(const trace_set *set, neighbours *links, int from, int to, way direction)
{
    const trace *a = &set->traces[from];
    const trace *b = &set->traces[to];
    double gap_m = fmax(LEAST_GAP_M, fabs(a->tx_position_m - b->tx_position_m) +
                                         fabs(a->rx_position_m - b->rx_position_m));
    links[from].next[direction] = to;
    links[to].next[direction ^ 1] = from;
    links[from].gap_m[direction] = links[to].gap_m[direction ^ 1] = gap_m;
}

/* The upper gather runs from `upper` to `lower`, and the lower from there to `end`. */
static void join_gathers(const trace_set *set, neighbours *links, const place *upper,
                         const place *lower, const place *end)
{
    double step_m = (lower[-1].rx_m - upper->rx_m) / fmax((double)(lower - upper - 1), 1);
    const place *nearest = lower;
    for (const place *shot = upper; shot < lower; shot++) {
        while (nearest + 1 < end &&
               fabs(nearest[1].rx_m - shot->rx_m) <= fabs(nearest->rx_m - shot->rx_m))
            nearest++;
        if (fabs(nearest->rx_m - shot->rx_m) <= MOST_MISMATCH * step_m + LEAST_GAP_M)
            join(set, links, shot->index, nearest->index, WAY_BELOW);
    }
}

neighbours *neighbours_link(const trace_set *set, arena *heap)
{
    neighbours *links = ARENA_NEW(heap, neighbours, set->count);
    place *places = ARENA_NEW(heap, place, set->count);
    if (!links || !places)
        return NULL;
    for (size_t i = 0; i < set->count; i++) {
        const trace *shot = &set->traces[i];
        bool first = i == 0 || shot->gather != shot[-1].gather;
        places[i] = (place){first ? shot->tx_position_m : places[i - 1].gather_m,
                            shot->rx_position_m, shot->gather, (int)i};
        links[i] = (neighbours){.next = {NO_TRACE, NO_TRACE, NO_TRACE, NO_TRACE}};
    }
    qsort(places, set->count, sizeof *places, by_gather_then_receiver);

    const place *upper = NULL;
    for (const place *first = places, *end; first < places + set->count; first = end) {
        for (end = first + 1; end < places + set->count && end->gather == first->gather; end++)
            join(set, links, end[-1].index, end->index, WAY_DOWN);
        if (upper)
            join_gathers(set, links, upper, first, end);
        upper = first;
    }
    return links;
}

int neighbours_step(const neighbours *links, int from, way direction)
{
    return from == NO_TRACE ? NO_TRACE : links[from].next[direction];
}

static double time_of(const onset *onsets, int index)
{
    return index == NO_TRACE ? NAN : onsets[index].time;
}

/* A line through the next two traces, unless they lie too close together to give a slope. */
static double extrapolate(const neighbours *links, const onset *onsets, int index, way direction)
{
    int near = links[index].next[direction];
    int far = neighbours_step(links, near, direction);
    if (far == NO_TRACE)
        return NAN;
    double reach = links[index].gap_m[direction] / links[near].gap_m[direction];
    return reach > 3 ? NAN : onsets[near].time + reach * (onsets[near].time - onsets[far].time);
}

static double interpolate(const neighbours *around, const onset *onsets, way direction)
{
    double ahead = time_of(onsets, around->next[direction]);
    double behind = time_of(onsets, around->next[direction ^ 1]);
    double ahead_m = around->gap_m[direction];
    double behind_m = around->gap_m[direction ^ 1];
    return isnan(ahead + behind) ? NAN
                                 : (ahead * behind_m + behind * ahead_m) / (ahead_m + behind_m);
}

/* The next gather's moveout, carried over. A shift of either gather's clock cancels. */
static double carry_over(const neighbours *links, const onset *onsets, int index, way along,
                         way across)
{
    int beside = links[index].next[across];
    return time_of(onsets, links[index].next[along]) + time_of(onsets, beside) -
           time_of(onsets, neighbours_step(links, beside, along));
}

double neighbours_predict(const neighbours *links, const onset *onsets, int index)
{
    double times[3 * WAYS];
    size_t count = 0;
    for (way direction = WAY_UP; direction < WAYS; direction++) {
        times[count++] = extrapolate(links, onsets, index, direction);
        times[count++] = interpolate(&links[index], onsets, direction);
        times[count++] = carry_over(links, onsets, index, direction & 1, WAY_ABOVE + direction / 2);
    }
    return median_of_known(times, count);
}
