/* The weights of Hou, Terry and Hubbard (2013), equation 6: each residual is scaled by its sd over
 * all samples, which Welford's method gathers on the way.
 *
 * The residuals are not stored. A sample is scored under the sds known at its time, which bounds
 * its final score, and those that could still matter are computed a second time. */
#pragma once

#include "core/pool.h"
#include "core/progress.h"

typedef struct {
    size_t samples, observations;
    /* Must give the same for a sample at every call. */
    void (*residuals)(void *context, size_t sample, int worker, float *residual);
    void *context;
    pool *threads;
    const progress *watcher;
    double progress_from, progress_to;
} welford_task;

/* log_weight[samples] is -INFINITY for a sample whose weight is too small to count. `calls` grows
 * by the number of calls to `residuals`. */
bool welford_weigh(const welford_task *task, double *log_weight, long *calls, error *err);
