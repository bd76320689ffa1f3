/* Downhill in a few coordinates, for a cost that is dear and has no gradient. Each step tries all
 * the axes at once, on the pool. */
#pragma once

#include "core/pool.h"

enum { DOWNHILL_MOST_SIZE = 8 };

typedef struct {
    size_t size;
    double (*cost)(void *context, int worker, const float *point); /* infinite where forbidden */
    void *context;
    float probe[DOWNHILL_MOST_SIZE]; /* how far each axis is tried, either way */
    double least_gain;               /* a step that gains less is the last */
    int most_steps;
} downhill;

/* Moves point[size], never uphill. */
void downhill_search(const downhill *task, pool *threads, float *point);
