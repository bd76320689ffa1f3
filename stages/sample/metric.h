/* The shape of Hamiltonian paths, learned from points and the slopes of the log density there. In a
 * curved valley the points spread far while the slopes are steep, so neither alone gives a good
 * shape. The metric is the geometric mean of the points' covariance and the inverse of the slopes'.
 * It starts as the identity. */
#pragma once

#include "core/bundle.h"
#include "core/pool.h"

typedef struct {
    double count; /* of the samples in the sums, in which older ones have faded */
    double width; /* the greatest sd of the points, measured in the metric */
} metric_tally;

typedef struct {
    size_t size;
    metric_tally *tally;
    double *sums[2]; /* of the points, and of the slopes: [size], then products[size][size] */
    float *root;     /* [size][size], by columns: the metric is root x transpose(root) */
} metric;

/* The arrays belong to `state`. False when memory ran out. */
bool metric_start(metric *shape, size_t size, bundle *state);

/* samples[count][2][size] are each a point and the slope there. */
void metric_observe(const metric *shape, size_t count, const float *samples, pool *threads);

/* Renews the root and the width. Walls hem points in without any slope, which `walled` allows for.
 * False when memory ran out. */
bool metric_learn(const metric *shape, bool walled);
