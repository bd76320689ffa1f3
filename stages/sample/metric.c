#include "sample/metric.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum { POINTS, SLOPES, KINDS };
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

typedef struct {
    const metric *shape;
    size_t count;
    const float *samples;
} observing;

static void add_samples(void *context, size_t kind, int worker)
{
    (void)worker;
    const observing *job = context;
    size_t size = job->shape->size;
    double *sums = job->shape->sums[kind];
    for (size_t j = 0; j < size; j++)
        for (size_t k = 0; k < job->count; k++) {
            const float *sample = job->samples + (KINDS * k + kind) * size;
            sums[j] += sample[j];
            for (size_t i = j; i < size; i++)
                sums[(j + 1) * size + i] += (double)sample[i] * sample[j];
        }
}

void metric_observe(const metric *shape, size_t count, const float *samples, pool *threads)
{
    pool_run(threads, KINDS, add_samples, &(observing){shape, count, samples});
    shape->tally->count += (double)count;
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
