#include "waveform/surrogate.h"

#include "core/arena.h"
#include "core/random.h"
#include "sample/sobol.h"

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { CANDIDATES = 96, RETUNE_EVERY = 16 };
static const double NUGGET = 1e-6, FIRST_LENGTH = 0.4, WORST_COST = 1e6;

/* Matérn 5/2, with a length for each coordinate. */
typedef struct {
    size_t size, count;
    double *points, *costs;
    double length[SURROGATE_MOST_SIZE];
    double mean, variance;
    double *factor, *scores; /* of the correlations; the costs, whitened by that */
    double *candidates, *cross;
} process;

static double correlation(const process *model, const double *first, const double *second)
{
    double squares = 0;
    for (size_t i = 0; i < model->size; i++) {
        double gap = (first[i] - second[i]) / model->length[i];
        squares += 5 * gap * gap;
    }
    double distance = sqrt(squares);
    return (1 + distance + squares / 3) * exp(-distance);
}

/* Returns the log of the marginal likelihood, with the best variance. */
static double condition(process *model)
{
    size_t count = model->count, size = model->size;
    model->mean = gsl_stats_mean(model->costs, 1, count);
    for (size_t i = 0; i < count; i++) {
        model->scores[i] = model->costs[i] - model->mean;
        for (size_t k = i; k < count; k++)
            model->factor[i * count + k] =
                correlation(model, model->points + i * size, model->points + k * size) +
                (i == k) * NUGGET;
    }
    if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)count, model->factor, (int)count) != 0)
        return -INFINITY;
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)count, model->factor,
                (int)count, model->scores, 1);
    model->variance = cblas_ddot((int)count, model->scores, 1, model->scores, 1) / (double)count;
    double sum = -0.5 * (double)count * log(model->variance + 1e-300);
    for (size_t i = 0; i < count; i++)
        sum -= log(model->factor[i * count + i]);
    return sum;
}

/* Doubles or halves each length, if that explains the costs better. */
static void tune(process *model)
{
    double best = condition(model);
    for (size_t i = 0; i < model->size; i++) {
        double before = model->length[i], kept = before;
        for (int longer = 0; longer < 2; longer++) {
            model->length[i] = longer ? 2 * before : before / 2;
            double found = condition(model);
            kept = found > best ? model->length[i] : kept;
            best = fmax(found, best);
        }
        model->length[i] = kept;
    }
}

static double expected_improvement(double gain, double sd)
{
    double score = gain / sd;
    return gain * erfc(-score * M_SQRT1_2) / 2 + sd * exp(-score * score / 2) / sqrt(2 * M_PI);
}

/* Half of the candidates lie anywhere, and half near the best point, at all distances. */
static const double *choose(const process *model, random_stream *stream)
{
    size_t count = model->count, size = model->size;
    size_t leader = gsl_stats_min_index(model->costs, 1, count);
    for (size_t c = 0; c < CANDIDATES; c++) {
        double *point = model->candidates + c * size;
        double reach = 0.3 * pow(0.01, random_uniform(stream));
        for (size_t i = 0; i < size; i++) {
            double near = model->points[leader * size + i] + reach * random_normal(stream);
            point[i] = c % 2 && near > 0 && near < 1 ? near : random_uniform(stream);
        }
        for (size_t i = 0; i < count; i++)
            model->cross[c * count + i] = correlation(model, point, model->points + i * size);
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, (int)count,
                CANDIDATES, 1, model->factor, (int)count, model->cross, (int)count);
    double worth[CANDIDATES];
    for (size_t c = 0; c < CANDIDATES; c++) {
        const double *cross = model->cross + c * count;
        double mean = model->mean + cblas_ddot((int)count, cross, 1, model->scores, 1);
        double unknown = fmax(1 - cblas_ddot((int)count, cross, 1, cross, 1), NUGGET);
        worth[c] =
            expected_improvement(model->costs[leader] - mean, sqrt(model->variance * unknown));
    }
    return model->candidates + gsl_stats_max_index(worth, 1, CANDIDATES) * size;
}

static void explore(const surrogate_task *task, const sobol *sequence, process *model)
{
    random_stream stream = random_start(task->seed, 0);
    for (; model->count < task->spread + task->guided; model->count++) {
        double *point = model->points + model->count * task->size;
        if (model->count < task->spread) {
            sobol_point(sequence, (uint32_t)model->count, point);
        } else {
            if ((model->count - task->spread) % RETUNE_EVERY == 0)
                tune(model);
            condition(model);
            memcpy(point, choose(model, &stream), task->size * sizeof *point);
        }
        model->costs[model->count] = fmin(task->cost(task->context, point), WORST_COST);
    }
}

bool surrogate_minimise(const surrogate_task *task, double *best, error *err)
{
    sobol *sequence = sobol_new((int)task->size, true, task->seed, err);
    if (!sequence)
        return false;
    size_t most = task->spread + task->guided, size = task->size;
    arena heap = {0};
    process model = {.size = size,
                     .points = ARENA_NEW(&heap, double, (most * size)),
                     .costs = ARENA_NEW(&heap, double, most),
                     .factor = ARENA_NEW(&heap, double, (most * most)),
                     .scores = ARENA_NEW(&heap, double, most),
                     .candidates = ARENA_NEW(&heap, double, (CANDIDATES * size)),
                     .cross = ARENA_NEW(&heap, double, (CANDIDATES * most))};
    for (size_t i = 0; i < size; i++)
        model.length[i] = FIRST_LENGTH;
    bool done = !heap.failed || FAIL_MEMORY(err);
    if (done) {
        explore(task, sequence, &model);
        memcpy(best, model.points + gsl_stats_min_index(model.costs, 1, most) * size,
               size * sizeof *best);
    }
    arena_free(&heap);
    sobol_free(sequence);
    return done;
}
