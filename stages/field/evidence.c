#include "field/evidence.h"

#include "core/random.h"
#include "core/wide.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST = EVIDENCE_MOST_PARTS };

bool evidence_init(evidence *model, size_t size, arena *heap, error *err)
{
    *model = (evidence){
        .size = size,
        .data = ARENA_NEW(heap, double, size),
        .fixed = ARENA_NEW(heap, float, size *size),
        .fixed_diagonal = ARENA_NEW(heap, double, size),
        .factor = ARENA_NEW(heap, float, size *size),
        .inverse = ARENA_NEW(heap, double, size *size),
        .alpha = ARENA_NEW(heap, double, size),
        .pull = ARENA_NEW(heap, double, MOST *size),
    };
    return !heap->failed || FAIL_MEMORY(err);
}

evidence_part *evidence_add(evidence *model, hyperprior prior, bool diagonal, arena *heap)
{
    evidence_part *part = &model->parts[model->count++];
    *part = (evidence_part){.prior = prior, .variance = prior.median * prior.median};
    if (diagonal)
        part->diagonal = ARENA_NEW(heap, double, model->size);
    else
        part->matrix = ARENA_NEW(heap, float, model->size * model->size);
    return heap->failed ? NULL : part;
}

WIDE static void assemble_row(const evidence *model, size_t i, double *row)
{
    for (size_t j = 0; j <= i; j++)
        row[j] = model->fixed[i * model->size + j];
    row[i] += model->fixed_diagonal[i];
    for (const evidence_part *part = model->parts; part < model->parts + model->count; part++) {
        double variance = part->variance;
        if (part->diagonal)
            row[i] += variance * part->diagonal[i];
        else
            for (size_t j = 0; j <= i; j++)
                row[j] += variance * part->matrix[i * model->size + j];
    }
}

/* Leaves the factor in `inverse`. The parts are single precision, and their rounding can outweigh
 * a very small noise: then the diagonal is raised, a little more at each try. */
static bool factorise(evidence *model)
{
    size_t size = model->size;
    for (int try = 0; try < 5; try++) {
        for (size_t i = 0; i < size; i++) {
            assemble_row(model, i, model->inverse + i * size);
            model->inverse[i * size + i] *= try ? 1 + pow(10, try - 6) : 1;
        }
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'U', (int)size, model->inverse, (int)size) == 0)
            return true;
    }
    return false;
}

bool evidence_solve(evidence *model, error *err)
{
    size_t size = model->size;
    int n = (int)size;
    if (!factorise(model))
        return FAIL(err, ERROR_NUMERIC, "the covariance of the picks is not positive definite");
    model->log_density = 0;
    for (size_t i = 0; i < size; i++) {
        model->log_density -= log(model->inverse[i * size + i]);
        for (size_t j = 0; j <= i; j++)
            model->factor[i * size + j] = (float)model->inverse[i * size + j];
    }
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'U', n, model->inverse, n);
    cblas_dsymv(CblasRowMajor, CblasLower, n, 1, model->inverse, n, model->data, 1, 0, model->alpha,
                1);
    model->log_density -= 0.5 * cblas_ddot(n, model->data, 1, model->alpha, 1);
    return isfinite(model->log_density) ||
           FAIL(err, ERROR_NUMERIC, "the picks have no finite likelihood");
}

/* The slope of the log density by a variance is (found - expected) / 2. */
typedef struct {
    const evidence *model;
    double expected[MOST]; /* trace(inverse(S) x part) */
    double found[MOST];    /* alpha x part x alpha */
} slopes;

/* Adds weight x row to `pull`, and returns the row's products with two vectors. */
WIDE static void sweep_row(size_t length, const float *row, double weight, double *restrict pull,
                           const double *const by[2], double products[2])
{
    double first = 0;
    double second = 0;
#pragma omp simd reduction(+ : first, second)
    for (size_t j = 0; j < length; j++) {
        pull[j] += weight * row[j];
        first += row[j] * by[0][j];
        second += row[j] * by[1][j];
    }
    products[0] = first;
    products[1] = second;
}

static void slope_task(void *context, size_t k, int worker)
{
    (void)worker;
    slopes *result = context;
    const evidence *model = result->model;
    const evidence_part *part = &model->parts[k];
    size_t size = model->size;
    const double *alpha = model->alpha;
    double *pull = model->pull + k * size;
    double trace = 0;
    for (size_t i = 0; i < size; i++) {
        const double *inverse = model->inverse + i * size;
        double own = part->diagonal ? part->diagonal[i] : part->matrix[i * size + i];
        double beside[2] = {0};
        if (part->matrix)
            sweep_row(i, part->matrix + i * size, alpha[i], pull,
                      (const double *[]){alpha, inverse}, beside);
        pull[i] = own * alpha[i] + beside[0];
        trace += own * inverse[i] + 2 * beside[1];
    }
    result->expected[k] = fmax(trace, 0);
    result->found[k] = fmax(cblas_ddot((int)size, alpha, 1, pull, 1), 0);
}

static slopes slopes_of(const evidence *model, pool *threads)
{
    slopes result = {.model = model};
    pool_run(threads, model->count, slope_task, &result);
    return result;
}

void evidence_pull(evidence *model, pool *threads)
{
    slopes_of(model, threads);
}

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

void evidence_improve(evidence *model, pool *threads)
{
    slopes at = slopes_of(model, threads);
    for (size_t k = 0; k < model->count; k++) {
        evidence_part *part = &model->parts[k];
        part->variance *= exp(2 * balance(part, at.found[k], at.expected[k]));
        part->variance = fmin(part->variance, pow(part->prior.most, 2));
    }
}

/* The log density near the present variances, as a quadratic in shift = scale x log(1 + change /
 * scale). That is the shape of a chi-square likelihood, with `scale` the variance plus the noise
 * that hides it, and it costs nothing to evaluate. */
typedef struct {
    const evidence *model;
    double slope[MOST], scale[MOST];
    double information[MOST][MOST];
} surrogate;

static bool surrogate_init(surrogate *near, const evidence *model, pool *threads)
{
    int n = (int)model->size;
    double *weighed = calloc(model->size, sizeof *weighed);
    if (!weighed)
        return false;
    slopes at = slopes_of(model, threads);
    near->model = model;
    for (size_t k = 0; k < model->count; k++) {
        cblas_dsymv(CblasRowMajor, CblasLower, n, 1, model->inverse, n, model->pull + k * n, 1, 0,
                    weighed, 1);
        for (size_t l = 0; l < model->count; l++) /* the average information of REML */
            near->information[k][l] = 0.5 * cblas_ddot(n, weighed, 1, model->pull + l * n, 1);
        double variance = model->parts[k].variance;
        near->slope[k] = 0.5 * (at.found[k] - at.expected[k]);
        near->scale[k] = fmax(at.found[k] / (2 * near->information[k][k] + 1e-300), variance);
    }
    free(weighed);
    return true;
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

bool evidence_average(evidence *model, uint64_t seed, double *doubt, pool *threads, error *err)
{
    enum { WARM_UP = 200, SWEEPS = 4000 };
    surrogate near;
    if (!surrogate_init(&near, model, threads))
        return FAIL_MEMORY(err);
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
