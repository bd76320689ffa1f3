#include "sample/welford.h"

#include "core/arena.h"

#include <math.h>

enum { MOST_BATCH = 512, BATCH_VALUES = 1 << 20 };
static const double NEGLIGIBLE_SHARE = 1e-6; /* of the best weight, for all dropped ones together */
static const double LEAST_VARIANCE = 1e-12;
static const double REPEAT_SHARE = 0.05; /* of the progress bar */

typedef struct {
    const welford_task *task;
    size_t batch;
    size_t *sample;  /* [batch] */
    float *residual; /* [batch][observation] */
    double *mean, *squares, *precision;
    double *early_precision; /* [checkpoint][observation] */
    double *log_weight;
    long calls;
} weigher;

static void compute(void *context, size_t item, int worker)
{
    const weigher *work = context;
    const welford_task *task = work->task;
    task->residuals(task->context, work->sample[item], worker,
                    work->residual + item * task->observations);
}

static bool compute_batch(weigher *work, size_t count, double done, error *err)
{
    const welford_task *task = work->task;
    pool_run(task->threads, count, compute, work);
    work->calls += (long)count;
    double fraction = task->progress_from + done * (task->progress_to - task->progress_from);
    return progress_report(task->watcher, "weighing samples", fraction, err);
}

static void gather(weigher *work, size_t count)
{
    size_t observations = work->task->observations;
    for (size_t item = 0; item < count; item++) {
        const float *residual = work->residual + item * observations;
        double share = 1 / (double)(work->sample[item] + 1);
        for (size_t i = 0; i < observations; i++) {
            double step = residual[i] - work->mean[i];
            work->mean[i] += share * step;
            work->squares[i] += step * (residual[i] - work->mean[i]);
        }
    }
    double freedom = fmax((double)work->sample[count - 1], 1);
    for (size_t i = 0; i < observations; i++)
        work->precision[i] = 1 / fmax(work->squares[i] / freedom, LEAST_VARIANCE);
}

/* Returns the best of the batch's scores. */
static double score(const weigher *work, size_t count, const double *precision)
{
    size_t observations = work->task->observations;
    double best = -INFINITY;
    for (size_t item = 0; item < count; item++) {
        const float *residual = work->residual + item * observations;
        double sum = 0;
        for (size_t i = 0; i < observations; i++)
            sum += precision[i] * residual[i] * residual[i];
        work->log_weight[work->sample[item]] = -0.5 * sum;
        best = fmax(best, -0.5 * sum);
    }
    return best;
}

/* The sds for scoring are renewed whenever the count of batches has doubled. */
static size_t checkpoint_of(const weigher *work, size_t sample)
{
    return (size_t)ilogb(1 + floor((double)sample / (double)work->batch));
}

static bool first_pass(weigher *work, error *err)
{
    const welford_task *task = work->task;
    for (size_t first = 0; first < task->samples; first += work->batch) {
        size_t count = task->samples - first < work->batch ? task->samples - first : work->batch;
        for (size_t item = 0; item < count; item++)
            work->sample[item] = first + item;
        double done = (1 - REPEAT_SHARE) * (double)first / (double)task->samples;
        if (!compute_batch(work, count, done, err))
            return false;
        gather(work, count);
        size_t checkpoint = checkpoint_of(work, first);
        double *early = work->early_precision + checkpoint * task->observations;
        if (first == 0 || checkpoint != checkpoint_of(work, first - 1))
            for (size_t i = 0; i < task->observations; i++)
                early[i] = work->precision[i];
        score(work, count, early);
    }
    return true;
}

/* Turns each early score into a bound above the final one. Returns a bound below the best. */
static double bound_scores(const weigher *work)
{
    const welford_task *task = work->task;
    double best = -INFINITY;
    double least = 0;
    double most = 0;
    for (size_t sample = 0; sample < task->samples; sample++) {
        size_t checkpoint = checkpoint_of(work, sample);
        if (sample == 0 || checkpoint != checkpoint_of(work, sample - 1)) {
            const double *early = work->early_precision + checkpoint * task->observations;
            least = INFINITY;
            most = 0;
            for (size_t i = 0; i < task->observations; i++) {
                least = fmin(least, work->precision[i] / early[i]);
                most = fmax(most, work->precision[i] / early[i]);
            }
        }
        best = fmax(best, most * work->log_weight[sample]);
        work->log_weight[sample] *= least;
    }
    return best;
}

static bool second_pass(weigher *work, error *err)
{
    size_t samples = work->task->samples;
    double best = bound_scores(work);
    double margin = log((double)samples / NEGLIGIBLE_SHARE);
    size_t count = 0;
    for (size_t sample = 0; sample < samples; sample++) {
        if (work->log_weight[sample] >= best - margin)
            work->sample[count++] = sample;
        else
            work->log_weight[sample] = -INFINITY;
        if (count < work->batch && sample + 1 < samples)
            continue;
        double done = 1 - REPEAT_SHARE * (1 - (double)sample / (double)samples);
        if (!compute_batch(work, count, done, err))
            return false;
        best = fmax(best, score(work, count, work->precision));
        count = 0;
    }
    return true;
}

bool welford_weigh(const welford_task *task, double *log_weight, long *calls, error *err)
{
    arena heap = {0};
    size_t observations = task->observations;
    size_t batch = BATCH_VALUES / observations + 1;
    weigher work = {.task = task, .batch = batch < MOST_BATCH ? batch : MOST_BATCH};
    work.log_weight = log_weight;
    work.sample = ARENA_NEW(&heap, size_t, work.batch);
    work.residual = ARENA_NEW(&heap, float, (work.batch * observations));
    work.mean = ARENA_NEW(&heap, double, observations);
    work.squares = ARENA_NEW(&heap, double, observations);
    work.precision = ARENA_NEW(&heap, double, observations);
    work.early_precision =
        ARENA_NEW(&heap, double, (checkpoint_of(&work, task->samples) + 1) * observations);
    bool ok = heap.failed ? FAIL_MEMORY(err) : first_pass(&work, err) && second_pass(&work, err);
    *calls += work.calls;
    arena_free(&heap);
    return ok;
}
