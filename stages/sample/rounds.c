#include "sample/rounds.h"

#include "core/random.h"
#include "sample/quadratic.h"
#include "sample/sobol.h"
#include "sample/weights.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { BATCH = 128, MOST_FITTED = 2048, EARLY_ROUNDS = 4, HEAVIEST = 32 };
static const double TRUSTED_SPREAD = 5;    /* the largest sd of log weights that is not tempered */
static const double EARLY_SPREAD = 0.8;    /* below it no quadratic is worth fitting */
static const double LATE_SPREAD = 2;       /* the same, after the early rounds */
static const double OUTLYING_SPREADS = 4;  /* below the median */
static const double LEAST_PRECISION = 0.4; /* of a new proposal, relative to the last */

typedef struct {
    const rounds_task *task;
    rounds_result *result;
    double *mean, *root; /* a point is mean + root x scores */
    size_t pooled;       /* rounds, before the present one */
    double *centre;      /* [pooled round][dimension]: the mean of its scores */
    double *scores;      /* [sample][dimension] */
    double *log_target, *log_weight;
    sobol *sequence;
    size_t first; /* of the batch, within its round */

    size_t fitted;            /* the first samples, to which a quadratic is fitted */
    double *values;           /* their tempered log weights */
    double *slope, *axes;     /* of the quadratic; `axes` holds its curvature at first */
    double *bend, *next_root; /* its curvature along each axis */
} sampler;

static void draw_sample(void *context, size_t item, int worker)
{
    const sampler *work = context;
    const rounds_task *task = work->task;
    size_t size = (size_t)task->dimensions;
    size_t sample = work->pooled * task->samples + work->first + item;
    double *scores = work->scores + sample * size;
    double *point = work->result->point + sample * size;
    sobol_point(work->sequence, (uint32_t)(work->first + item), scores);
    for (size_t k = 0; k < size; k++)
        scores[k] = work->centre[work->pooled * size + k] + gsl_cdf_ugaussian_Pinv(scores[k]);
    double log_normal = 0;
    for (size_t k = 0; k < size; k++) {
        point[k] = work->mean[k];
        for (size_t j = 0; j < size; j++)
            point[k] += work->root[k * size + j] * scores[j];
        log_normal -= 0.5 * point[k] * point[k];
    }
    work->log_target[sample] = log_normal + task->log_ratio(task->context, point, worker);
}

/* The target over the mixture of all pooled rounds. */
static void weigh_sample(void *context, size_t sample, int worker)
{
    (void)worker;
    const sampler *work = context;
    size_t size = (size_t)work->task->dimensions;
    double log_mixture = -INFINITY;
    for (size_t round = 0; round <= work->pooled; round++) {
        double own = 0;
        for (size_t k = 0; k < size; k++)
            own -= 0.5 * pow(work->scores[sample * size + k] - work->centre[round * size + k], 2);
        log_mixture = fmax(log_mixture, own) + log1p(exp(-fabs(log_mixture - own)));
    }
    work->log_weight[sample] = work->log_target[sample] - log_mixture;
}

static bool draw_round(sampler *work, int round, error *err)
{
    const rounds_task *task = work->task;
    work->sequence =
        sobol_new(task->dimensions, true, random_derive(task->seed, (uint64_t)round), err);
    bool ok = work->sequence != NULL;
    for (work->first = 0; ok && work->first < task->samples; work->first += BATCH) {
        size_t left = task->samples - work->first;
        pool_run(task->threads, left < BATCH ? left : BATCH, draw_sample, work);
        /* Most runs end early, so each round takes half of what is left of the bar. */
        double done = 1 - exp2(-round - (double)work->first / (double)task->samples);
        double fraction = task->progress_from + done * (task->progress_to - task->progress_from);
        ok = progress_report(task->watcher, "weighing samples", fraction, err);
    }
    sobol_free(work->sequence);
    return ok;
}

/* A quadratic is trusted only so far from its points, and hopeless samples may not steer it.
 * Returns the spread of the log weights, blind to their tails. */
static double temper(const sampler *work)
{
    const double one_sd_above = 0.8413;
    size_t count = work->fitted;
    double *values = work->values;
    for (size_t i = 0; i < count; i++)
        values[i] = isfinite(work->log_weight[i]) ? work->log_weight[i] : -INFINITY;
    double median = gsl_stats_select(values, 1, count, count / 2);
    double spread =
        gsl_stats_select(values, 1, count, (size_t)(one_sd_above * (double)count)) - median;
    for (size_t i = 0; i < count; i++) {
        double excess = fmax(work->log_weight[i] - median, -OUTLYING_SPREADS * spread);
        values[i] = isfinite(median) ? fmin(TRUSTED_SPREAD / spread, 1) * excess : 0;
    }
    return spread;
}

static bool multiply_by_quadratic(sampler *work, error *err)
{
    int size = work->task->dimensions;
    if (!quadratic_fit(work->scores, work->values, work->fitted, (size_t)size, work->slope,
                       work->axes, work->task->threads, err))
        return false;
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', size, work->axes, size, work->bend) != 0)
        return FAIL(err, ERROR_NUMERIC, "the proposal cannot be refitted");
    for (int k = 0; k < size; k++) {
        double *axis = work->axes + (size_t)k * (size_t)size;
        double precision = fmax(1 - 2 * work->bend[k], LEAST_PRECISION);
        double shift = cblas_ddot(size, axis, 1, work->slope, 1) / precision;
        cblas_dgemv(CblasRowMajor, CblasNoTrans, size, size, shift, work->root, size, axis, 1, 1,
                    work->mean, 1);
        cblas_dscal(size, 1 / sqrt(precision), axis, 1);
    }
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, size, size, size, 1, work->root, size,
                work->axes, size, 0, work->next_root, size);
    memcpy(work->root, work->next_root, (size_t)size * (size_t)size * sizeof *work->root);
    return true;
}

static void centre_on_heaviest(sampler *work)
{
    size_t size = (size_t)work->task->dimensions;
    size_t count = work->result->count / 2 < HEAVIEST ? work->result->count / 2 : HEAVIEST;
    size_t heaviest[HEAVIEST];
    gsl_sort_largest_index(heaviest, count, work->result->weight, 1, work->result->count);
    double *centre = work->centre + ++work->pooled * size;
    for (size_t i = 0; i < count; i++)
        cblas_daxpy((int)size, 1 / (double)count, work->scores + heaviest[i] * size, 1, centre, 1);
}

static bool refit(sampler *work, error *err)
{
    double least_spread = work->result->rounds < EARLY_ROUNDS ? EARLY_SPREAD : LATE_SPREAD;
    if (work->pooled == 0 && temper(work) > least_spread)
        return multiply_by_quadratic(work, err);
    centre_on_heaviest(work);
    return true;
}

static bool allocate(sampler *work, arena *heap)
{
    const rounds_task *task = work->task;
    size_t size = (size_t)task->dimensions;
    size_t most = (size_t)task->most_rounds * task->samples;
    *work->result =
        (rounds_result){.point = ARENA_NEW(heap, double, (most * size)),
                        .weight = ARENA_NEW(heap, double, most),
                        .round_ess = ARENA_NEW(heap, double, (size_t)task->most_rounds)};
    work->fitted = task->samples < MOST_FITTED ? task->samples : MOST_FITTED;
    work->mean = ARENA_NEW(heap, double, size);
    work->root = ARENA_NEW(heap, double, (size * size));
    work->centre = ARENA_NEW(heap, double, (size_t)task->most_rounds *size);
    work->log_target = ARENA_NEW(heap, double, most);
    work->log_weight = ARENA_NEW(heap, double, most);
    work->scores = ARENA_NEW(heap, double, (most * size));
    work->values = ARENA_NEW(heap, double, work->fitted);
    work->slope = ARENA_NEW(heap, double, size);
    work->axes = ARENA_NEW(heap, double, (size * size));
    work->bend = ARENA_NEW(heap, double, size);
    work->next_root = ARENA_NEW(heap, double, (size * size));
    return !heap->failed;
}

bool rounds_sample(const rounds_task *task, arena *heap, rounds_result *result, error *err)
{
    sampler work = {.task = task, .result = result};
    if (!allocate(&work, heap))
        return FAIL_MEMORY(err);
    for (int k = 0; k < task->dimensions; k++)
        work.root[k * task->dimensions + k] = 1;
    while (draw_round(&work, result->rounds, err)) {
        result->count = (work.pooled + 1) * task->samples;
        pool_run(task->threads, result->count, weigh_sample, &work);
        result->ess = weights_from_logs(work.log_weight, result->count, result->weight);
        result->round_ess[result->rounds++] = result->ess;
        if (result->ess == 0)
            return FAIL(err, ERROR_NUMERIC, "no sample has any weight");
        if (result->ess >= task->enough_ess || result->rounds == task->most_rounds)
            return true;
        if (!refit(&work, err))
            break;
    }
    return false;
}
