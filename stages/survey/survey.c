#include "survey/survey.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double SAME_POSITION_M = 1e-3;

void survey_free(survey *picks)
{
    free(picks->picks);
    free(picks->trace.amplitudes);
    *picks = (survey){0};
}

double pick_distance_m(const pick *ray)
{
    return hypot(ray->rx_x_m - ray->tx_x_m, ray->rx_depth_m - ray->tx_depth_m);
}

static int compare(double a, double b)
{
    return (a > b) - (a < b);
}

static int by_value(const void *a, const void *b)
{
    return compare(**(double *const *)a, **(double *const *)b);
}

/* Each run of values within a millimetre of its first becomes its median, rounded to 0.01 mm so
 * that jitter in the last digits changes nothing. */
static void merge_close(double **values, size_t count)
{
    qsort(values, count, sizeof *values, by_value);
    for (size_t first = 0, end; first < count; first = end) {
        for (end = first + 1; end < count && *values[end] - *values[first] < SAME_POSITION_M;)
            end++;
        double merged = round(*values[(first + end) / 2] * 1e5) / 1e5 + 0.0;
        for (size_t i = first; i < end; i++)
            *values[i] = merged;
    }
}

static bool merge_positions(survey *picks, error *err)
{
    size_t ends = 2 * picks->count;
    double **x = calloc(2 * ends, sizeof *x);
    if (!x)
        return FAIL_MEMORY(err);
    double **depth = x + ends;
    for (size_t i = 0; i < picks->count; i++) {
        pick *p = &picks->picks[i];
        x[2 * i] = &p->tx_x_m;
        x[2 * i + 1] = &p->rx_x_m;
        depth[2 * i] = &p->tx_depth_m;
        depth[2 * i + 1] = &p->rx_depth_m;
    }
    merge_close(x, ends);
    merge_close(depth, ends);
    free(x);
    return true;
}

static int by_geometry(const void *first, const void *second)
{
    const pick *a = first, *b = second;
    const double keys[][2] = {{a->tx_depth_m, b->tx_depth_m}, {a->tx_x_m, b->tx_x_m},
                              {a->rx_depth_m, b->rx_depth_m}, {a->rx_x_m, b->rx_x_m},
                              {a->time_ns, b->time_ns},       {a->sd_ns, b->sd_ns}};
    int order = 0;
    for (size_t i = 0; i < sizeof keys / sizeof *keys && !order; i++)
        order = compare(keys[i][0], keys[i][1]);
    return order;
}

/* Positive when the transmitter is on the left, or straight above the receiver. */
static int direction(const pick *p)
{
    int across = compare(p->rx_x_m, p->tx_x_m);
    return across ? across : compare(p->rx_depth_m, p->tx_depth_m);
}

static void reverse_and_sort(pick *picks, size_t count)
{
    for (pick *p = picks; p < picks + count; p++)
        *p = (pick){p->rx_x_m, p->rx_depth_m, p->tx_x_m, p->tx_depth_m, p->time_ns, p->sd_ns};
    qsort(picks, count, sizeof *picks, by_geometry);
}

/* With as many picks in each direction, the direction that sorts first is kept. */
static bool break_tie(survey *picks, error *err)
{
    if (picks->count == 0)
        return true;
    pick *reversed = calloc(picks->count, sizeof *reversed);
    if (!reversed)
        return FAIL_MEMORY(err);
    memcpy(reversed, picks->picks, picks->count * sizeof *reversed);
    reverse_and_sort(reversed, picks->count);
    int order = 0;
    for (size_t i = 0; i < picks->count && !order; i++)
        order = by_geometry(&reversed[i], &picks->picks[i]);
    if (order < 0)
        memcpy(picks->picks, reversed, picks->count * sizeof *reversed);
    free(reversed);
    return true;
}

bool survey_normalise(survey *picks, error *err)
{
    if (picks->count == 0)
        return true;
    if (!merge_positions(picks, err))
        return false;
    long balance = 0;
    for (size_t i = 0; i < picks->count; i++)
        balance += direction(&picks->picks[i]);
    if (balance < 0)
        reverse_and_sort(picks->picks, picks->count);
    else
        qsort(picks->picks, picks->count, sizeof *picks->picks, by_geometry);
    return balance != 0 || break_tie(picks, err);
}
