#include "planning/geometry.h"

#include <math.h>
#include <stdlib.h>

bool geometry_pairs(const geometry *layout, survey *pairs, error *err)
{
    *pairs = (survey){.panel_name = "main"};
    if (layout->bottom_m <= layout->top_m)
        return FAIL(err, ERROR_SETTINGS, "--bottom must be deeper than --top");
    int steps = (int)ceil((layout->bottom_m - layout->top_m) / layout->step_m - 1e-6);
    double step_m = (layout->bottom_m - layout->top_m) / fmax(steps, 1);
    double reach_m = layout->spacing_m * tan(layout->most_angle_deg * M_PI / 180) + 1e-6;
    pairs->picks = calloc(SURVEY_MOST_PICKS, sizeof(pick));
    if (!pairs->picks)
        return FAIL_MEMORY(err);
    for (int tx = 0; tx <= steps; tx++)
        for (int rx = 0; rx <= steps; rx++) {
            if (abs(rx - tx) * step_m > reach_m)
                continue;
            if (pairs->count == SURVEY_MOST_PICKS)
                return FAIL(err, ERROR_SETTINGS, "--step gives more than %d picks",
                            SURVEY_MOST_PICKS);
            pairs->picks[pairs->count++] = (pick){0, layout->top_m + tx * step_m, layout->spacing_m,
                                                  .rx_depth_m = layout->top_m + rx * step_m};
        }
    return true;
}

static int by_place(const void *first, const void *second, void *picks)
{
    const pick *a = (const pick *)picks + *(const size_t *)first;
    const pick *b = (const pick *)picks + *(const size_t *)second;
    if (a->tx_depth_m != b->tx_depth_m)
        return a->tx_depth_m < b->tx_depth_m ? -1 : 1;
    return (a->tx_x_m > b->tx_x_m) - (a->tx_x_m < b->tx_x_m);
}

size_t *geometry_sources(const survey *picks, size_t *count, arena *heap)
{
    size_t *order = ARENA_NEW(heap, size_t, picks->count);
    size_t *source = ARENA_NEW(heap, size_t, picks->count);
    if (heap->failed)
        return NULL;
    for (size_t i = 0; i < picks->count; i++)
        order[i] = i;
    qsort_r(order, picks->count, sizeof *order, by_place, picks->picks);
    *count = 0;
    for (size_t i = 0; i < picks->count; i++) {
        *count += i == 0 || by_place(&order[i - 1], &order[i], picks->picks) != 0;
        source[order[i]] = *count - 1;
    }
    return source;
}

bool geometry_select(const survey *picks, const size_t *source, size_t every, bool chosen,
                     survey *part, error *err)
{
    *part = *picks;
    part->count = 0;
    part->picks = calloc(picks->count, sizeof(pick));
    if (!part->picks)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < picks->count; i++)
        if ((source[i] % every == every / 2) == chosen)
            part->picks[part->count++] = picks->picks[i];
    return true;
}
