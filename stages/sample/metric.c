#include "sample/metric.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum { POINTS, SLOPES };
static const double KEPT = 0.8; /* of the sums at each lesson, so that the burn-in is forgotten */

bool metric_start(metric *shape, size_t size, bundle *state)
{
    *shape = (metric){.size = size};
    shape->tally = bundle_add(state, "metric.tally", BUNDLE_DOUBLE, 1,
                              sizeof(metric_tally) / sizeof(double), NULL);
    shape->sums[POINTS] = bundle_add(state, "metric.points", BUNDLE_DOUBLE, size + 1, size, NULL);
    shape->sums[SLOPES] = bundle_add(state, "metric.slopes", BUNDLE_DOUBLE, size + 1, size, NULL);
    shape->root = bundle_add(state, "metric.root", BUNDLE_FLOAT, size, size, NULL);
    if (state->heap.failed)
        return false;
    shape->tally->width = 1;
    for (size_t i = 0; i < size; i++)
        shape->root[i * size + i] = 1;
    return true;
}

static void add_sample(size_t size, const float *sample, double *sums)
{
    for (size_t j = 0; j < size; j++) {
        sums[j] += sample[j];
        for (size_t i = j; i < size; i++)
            sums[(j + 1) * size + i] += (double)sample[i] * sample[j];
    }
}

void metric_observe(const metric *shape, const float *point, const float *slope)
{
    add_sample(shape->size, point, shape->sums[POINTS]);
    add_sample(shape->size, slope, shape->sums[SLOPES]);
    shape->tally->count++;
}

/* The identity counts as one sample for each coordinate. The sums then fade. */
static void take_covariance(const metric *shape, int kind, float *covariance)
{
    size_t size = shape->size;
    double *sums = shape->sums[kind];
    double count = shape->tally->count;
    for (size_t j = 0; j < size; j++)
        for (size_t i = j; i < size; i++)
            covariance[j * size + i] =
                (float)((sums[(j + 1) * size + i] - sums[i] * sums[j] / count +
                         (i == j ? (double)size : 0)) /
                        (count + (double)size));
    cblas_dscal((int)((size + 1) * size), KEPT, sums, 1);
}

/* With the points' covariance as L L' and L' slopes L as V D V', the root is L V D^(-1/4). */
static void find_root(const metric *shape, bool walled, float *spread, float *axes,
                      float *stiffness)
{
    int size = (int)shape->size;
    if (LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', size, spread, size) != 0 ||
        LAPACKE_ssygst_work(LAPACK_COL_MAJOR, 2, 'L', size, axes, size, spread, size) != 0 ||
        LAPACKE_ssyevd(LAPACK_COL_MAJOR, 'V', 'L', size, axes, size, stiffness) != 0 ||
        !(stiffness[0] + (float)walled > 0))
        return; /* beyond single precision: the last metric serves on */
    for (int k = 0; k < size; k++) {
        shape->tally->width = pow(stiffness[k] + (float)walled, 0.25);
        for (int i = 0; i < size; i++)
            shape->root[k * size + i] = axes[k * size + i] / (float)shape->tally->width;
    }
    cblas_strmm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, size, size, 1,
                spread, size, shape->root, size);
}

bool metric_learn(const metric *shape, bool walled)
{
    arena heap = {0};
    float *spread = ARENA_NEW(&heap, float, (shape->size * shape->size));
    float *axes = ARENA_NEW(&heap, float, (shape->size * shape->size));
    float *stiffness = ARENA_NEW(&heap, float, shape->size);
    bool done = !heap.failed;
    if (done && shape->tally->count > 0) {
        take_covariance(shape, POINTS, spread);
        take_covariance(shape, SLOPES, axes);
        shape->tally->count *= KEPT;
        find_root(shape, walled, spread, axes, stiffness);
    }
    arena_free(&heap);
    return done;
}
