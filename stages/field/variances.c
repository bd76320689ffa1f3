#include "field/variances.h"

#include "core/random.h"
#include "field/slopes.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MOST = EVIDENCE_MOST_PARTS };

/* MacKay's update with a hyperprior: holds the fitted signal and its degrees of freedom, and
 * finds the change in log sd that balances them. */
static double balance(const evidence_part *part, double found, double expected)
{
    const double furthest = 1.5;
    double offset = log(sqrt(part->variance) / part->prior.median);
    double low = -furthest;
    double high = furthest;
    for (int halving = 0; halving < 30; halving++) {
        double step = (low + high) / 2;
        double slope = part->variance * (found * exp(-2 * step) - expected) -
                       (offset + step) / pow(part->prior.spread, 2);
        *(slope > 0 ? &low : &high) = step;
    }
    return low;
}

bool variances_improve(evidence *model, pool *threads, error *err)
{
    arena heap = {0};
    slopes at;
    bool done = slopes_measure(model, threads, &at, &heap, err);
    for (size_t k = 0; done && k < model->count; k++) {
        evidence_part *part = &model->parts[k];
        part->variance *= exp(2 * balance(part, at.found[k], at.expected[k]));
        part->variance = fmin(part->variance, pow(part->prior.most, 2));
    }
    arena_free(&heap);
    return done;
}

/* The log density near the present variances, as a quadratic in shift = scale x log(1 + change /
 * scale). That is the shape of a chi-square likelihood, with `scale` the variance plus the noise
 * that hides it, and it costs nothing to evaluate. */
typedef struct {
    const evidence *model;
    double slope[MOST], scale[MOST];
    double information[MOST][MOST];
} surrogate;

static bool surrogate_init(surrogate *near, const evidence *model, pool *threads, error *err)
{
    int n = (int)model->size;
    arena heap = {0};
    slopes at;
    bool done = slopes_measure(model, threads, &at, &heap, err);
    near->model = model;
    if (done)
        cblas_strsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                    (int)model->count, n, 1, model->factor, n, at.pull, n);
    for (size_t k = 0; done && k < model->count; k++) {
        for (size_t l = 0; l < model->count; l++) /* the average information of REML */
            near->information[k][l] = 0.5 * cblas_dsdot(n, at.pull + k * n, 1, at.pull + l * n, 1);
        double variance = model->parts[k].variance;
        near->slope[k] = 0.5 * (at.found[k] - at.expected[k]);
        near->scale[k] = fmax(at.found[k] / (2 * near->information[k][k] + 1e-300), variance);
    }
    arena_free(&heap);
    return done;
}

static double shift_of(const surrogate *near, size_t k, double variance)
{
    return near->scale[k] * log1p((variance - near->model->parts[k].variance) / near->scale[k]);
}

/* One Metropolis step in the logarithm of variance k. */
static void surrogate_step(const surrogate *near, size_t k, double *variance, double *shift,
                           random_stream *stream)
{
    const hyperprior *prior = &near->model->parts[k].prior;
    double curvature = near->information[k][k] * pow(2 * near->model->parts[k].variance, 2);
    double step = 2 * random_normal(stream) / sqrt(curvature + pow(prior->spread, -2));
    double proposed = variance[k] * exp(2 * step);
    double move = shift_of(near, k, proposed) - shift[k];
    double offset = log(sqrt(variance[k]) / prior->median);
    double slope =
        near->slope[k] - cblas_ddot((int)near->model->count, near->information[k], 1, shift, 1);
    double gain = move * (slope - 0.5 * move * near->information[k][k]) -
                  step * (offset + 0.5 * step) / pow(prior->spread, 2);
    if (log(random_uniform(stream)) < gain && sqrt(proposed) <= prior->most) {
        variance[k] = proposed;
        shift[k] += move;
    }
}

/* Replaces a covariance by rows whose outer products sum to it. */
static void take_root(size_t count, double *covariance)
{
    double values[MOST];
    double work[MOST * MOST];
    LAPACKE_dsyev_work(LAPACK_COL_MAJOR, 'V', 'U', (int)count, covariance, (int)count, values, work,
                       MOST * MOST);
    for (size_t k = 0; k < count; k++)
        cblas_dscal((int)count, sqrt(fmax(values[k], 0)), covariance + k * count, 1);
}

bool variances_average(evidence *model, uint64_t seed, double *doubt, pool *threads, error *err)
{
    enum { WARM_UP = 200, SWEEPS = 2000 };
    surrogate near;
    if (!surrogate_init(&near, model, threads, err))
        return false;
    int count = (int)model->count;
    double variance[MOST];
    double shift[MOST] = {0};
    double mean[MOST] = {0};
    double mean_shift[MOST] = {0};
    for (int k = 0; k < count; k++)
        variance[k] = model->parts[k].variance;
    memset(doubt, 0, model->count * model->count * sizeof *doubt);
    random_stream stream = random_start(seed, 0);
    for (int sweep = -WARM_UP; sweep < SWEEPS; sweep++) {
        for (int k = 0; k < count; k++)
            surrogate_step(&near, k, variance, shift, &stream);
        double weight = sweep < 0 ? 0 : 1.0 / SWEEPS;
        cblas_daxpy(count, weight, variance, 1, mean, 1);
        cblas_daxpy(count, weight, shift, 1, mean_shift, 1);
        cblas_dger(CblasRowMajor, count, count, weight, shift, 1, shift, 1, doubt, count);
    }
    cblas_dger(CblasRowMajor, count, count, -1, mean_shift, 1, mean_shift, 1, doubt, count);
    take_root(model->count, doubt);
    for (int k = 0; k < count; k++)
        model->parts[k].variance = mean[k];
    return true;
}
