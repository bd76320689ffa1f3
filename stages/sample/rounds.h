/* Importance sampling with Sobol points, in rounds. The first proposal is the standard normal, so
 * the caller chooses coordinates in which that is a fair guess. Each round fits a quadratic to
 * the tempered logarithms of the weights, multiplies the proposal by it, and draws new points. When
 * that has little more to give, as with a second mode, each further round is centred on the
 * heaviest samples, and the rounds are pooled as draws of one mixture (Raftery and Bao's
 * incremental mixture importance sampling). */
#pragma once

#include "core/arena.h"
#include "core/pool.h"
#include "core/progress.h"

#include <stdint.h>

typedef struct {
    int dimensions;
    /* The logarithm of the target density over the standard normal's, up to a constant. */
    double (*log_ratio)(void *context, const double *point, int worker);
    void *context;
    size_t samples; /* in each round; 16 or more */
    int most_rounds;
    double enough_ess; /* ends the rounds early */
    uint64_t seed;
    pool *threads;
    const progress *watcher;
    double progress_from, progress_to;
} rounds_task;

/* The rounds since the last quadratic. Their weights are never tempered. */
typedef struct {
    size_t count;
    double *point; /* [sample][dimension] */
    double *weight;
    double ess;
    int rounds;
    double *round_ess; /* untempered, for each round */
} rounds_result;

bool rounds_sample(const rounds_task *task, arena *heap, rounds_result *result, error *err);
