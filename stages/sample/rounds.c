#include "sample/rounds.h"

#include "core/random.h"
#include "sample/sobol.h"
#include "sample/weights.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { BATCH = 128, BISECTIONS = 20 };
static const double TEMPERED_SHARE = 0.3; /* of the samples stay effective for a refit */

typedef struct {
    const rounds_task *task;
    rounds_result *result;
    double *mean, *sd;       /* of the proposal */
    double *shift, *stretch; /* what a round asks for, in the proposal's sds */
    double *log_weight;
    sobol *sequence;
    size_t first; /* of the batch */
} sampler;

static void weigh(void *context, size_t item, int worker)
{
    const sampler *work = context;
    const rounds_task *task = work->task;
    size_t sample = work->first + item;
    double *point = work->result->point + sample * (size_t)task->dimensions;
    sobol_point(work->sequence, (uint32_t)sample, point);
    double log_weight = 0;
    for (int k = 0; k < task->dimensions; k++) {
        double score = gsl_cdf_ugaussian_Pinv(point[k]);
        point[k] = work->mean[k] + work->sd[k] * score;
        log_weight += 0.5 * (score * score - point[k] * point[k]);
    }
    work->log_weight[sample] = log_weight + task->log_ratio(task->context, point, worker);
}

static bool draw_round(sampler *work, int round, error *err)
{
    const rounds_task *task = work->task;
    work->sequence =
        sobol_new(task->dimensions, true, random_derive(task->seed, (uint64_t)round), err);
    bool ok = work->sequence != NULL;
    for (work->first = 0; ok && work->first < task->samples; work->first += BATCH) {
        size_t left = task->samples - work->first;
        pool_run(task->threads, left < BATCH ? left : BATCH, weigh, work);
        /* Most runs end early, so each round takes half of what is left of the bar. */
        double done = 1 - exp2(-round - (double)work->first / (double)task->samples);
        double fraction = task->progress_from + done * (task->progress_to - task->progress_from);
        ok = progress_report(task->watcher, "weighing samples", fraction, err);
    }
    sobol_free(work->sequence);
    return ok;
}

/* Leaves weights at the highest power that keeps enough of them effective. Returns their ESS. */
static double temper(const sampler *work)
{
    size_t count = work->task->samples;
    double low = 0;
    double high = 1;
    for (int i = 0; i < BISECTIONS; i++) {
        double power = (low + high) / 2;
        if (weights_from_logs(work->log_weight, count, power, work->result->weight) <
            TEMPERED_SHARE * (double)count)
            high = power;
        else
            low = power;
    }
    return weights_from_logs(work->log_weight, count, low, work->result->weight);
}

/* James and Stein's factor, which drops a refit that is no larger than its own sampling noise. */
static double believed_share(const double *estimates, int count, double noise_variance)
{
    double squares = 0;
    for (int k = 0; k < count; k++)
        squares += estimates[k] * estimates[k];
    return fmax(1 - count * noise_variance / squares, 0);
}

static void refit(sampler *work)
{
    int dimensions = work->task->dimensions;
    size_t count = work->task->samples;
    double ess = temper(work);
    for (int k = 0; k < dimensions; k++) {
        double sum = 0;
        double squares = 0;
        for (size_t i = 0; i < count; i++) {
            double value = work->result->point[i * (size_t)dimensions + (size_t)k];
            double score = (value - work->mean[k]) / work->sd[k];
            sum += work->result->weight[i] * score;
            squares += work->result->weight[i] * score * score;
        }
        work->shift[k] = sum;
        work->stretch[k] = 0.5 * log(fmax(squares - sum * sum, 1e-4));
    }
    /* Sobol points with equal weights have next to no noise in their moments. */
    double noise = 1 / ess - 1 / (double)count;
    double of_shift = believed_share(work->shift, dimensions, noise);
    double of_stretch = believed_share(work->stretch, dimensions, noise / 2);
    for (int k = 0; k < dimensions; k++) {
        work->mean[k] += of_shift * work->shift[k] * work->sd[k];
        work->sd[k] *= exp(of_stretch * work->stretch[k]);
    }
}

bool rounds_sample(const rounds_task *task, arena *heap, rounds_result *result, error *err)
{
    size_t dimensions = (size_t)task->dimensions;
    *result = (rounds_result){.point = ARENA_NEW(heap, double, (task->samples * dimensions)),
                              .weight = ARENA_NEW(heap, double, task->samples),
                              .round_ess = ARENA_NEW(heap, double, (size_t)task->most_rounds)};
    sampler work = {.task = task,
                    .result = result,
                    .mean = ARENA_NEW(heap, double, dimensions),
                    .sd = ARENA_NEW(heap, double, dimensions),
                    .shift = ARENA_NEW(heap, double, dimensions),
                    .stretch = ARENA_NEW(heap, double, dimensions),
                    .log_weight = ARENA_NEW(heap, double, task->samples)};
    if (heap->failed)
        return FAIL_MEMORY(err);
    for (size_t k = 0; k < dimensions; k++)
        work.sd[k] = 1;
    while (draw_round(&work, result->rounds, err)) {
        result->ess = weights_from_logs(work.log_weight, task->samples, 1, result->weight);
        result->round_ess[result->rounds++] = result->ess;
        if (result->ess == 0)
            return FAIL(err, ERROR_NUMERIC, "no sample has any weight");
        if (result->ess >= task->enough_ess || result->rounds == task->most_rounds)
            return true;
        refit(&work);
    }
    return false;
}
