#include "sample/downhill.h"

#include <math.h>
#include <string.h>

/* The axes are not independent, so their joint step is tried at several lengths. */
static const float LENGTHS[] = {0.25F, 0.5F, 1, 2};
static const double MOST_PROBES = 3; /* the longest step along one axis */

enum { LINE = sizeof LENGTHS / sizeof *LENGTHS, MOST_TRIALS = 1 + 2 * DOWNHILL_MOST_SIZE + LINE };

/* The trials are the present point, the probes below and above it on each axis, and the line. */
typedef struct {
    const downhill *task;
    float points[MOST_TRIALS][DOWNHILL_MOST_SIZE];
    double costs[MOST_TRIALS];
    size_t first; /* of those that are being costed */
} trials;

static void cost_trial(void *context, size_t item, int worker)
{
    trials *all = context;
    size_t trial = all->first + item;
    all->costs[trial] = all->task->cost(all->task->context, worker, all->points[trial]);
}

static void cost_trials(trials *all, size_t first, size_t end, pool *threads)
{
    all->first = first;
    pool_run(threads, end - first, cost_trial, all);
}

/* In probes: to the least of the parabola through three costs, or else to the least of them. */
static double axis_step(double below, double here, double above)
{
    double bend = below - 2 * here + above;
    if (isfinite(bend) && bend > 0)
        return fmin(fmax((below - above) / (2 * bend), -MOST_PROBES), MOST_PROBES);
    if (here <= fmin(below, above))
        return 0;
    return below < above ? -1 : 1;
}

/* Returns the best trial. */
static size_t take_step(trials *all, bool known, pool *threads)
{
    const downhill *task = all->task;
    size_t line = 1 + 2 * task->size;
    for (size_t trial = 1; trial < line + LINE; trial++)
        memcpy(all->points[trial], all->points[0], sizeof all->points[0]);
    for (size_t k = 0; k < task->size; k++) {
        all->points[2 * k + 1][k] -= task->probe[k];
        all->points[2 * k + 2][k] += task->probe[k];
    }
    cost_trials(all, known, line, threads);
    for (size_t k = 0; k < task->size; k++) {
        double step = axis_step(all->costs[2 * k + 1], all->costs[0], all->costs[2 * k + 2]);
        for (size_t i = 0; i < LINE; i++)
            all->points[line + i][k] += LENGTHS[i] * (float)step * task->probe[k];
    }
    cost_trials(all, line, line + LINE, threads);
    size_t best = 0;
    for (size_t trial = 1; trial < line + LINE; trial++)
        best = all->costs[trial] < all->costs[best] ? trial : best;
    return best;
}

void downhill_search(const downhill *task, pool *threads, float *point)
{
    trials all = {.task = task};
    double gain = INFINITY;
    for (int step = 0; step < task->most_steps && gain >= task->least_gain; step++) {
        memcpy(all.points[0], point, task->size * sizeof *point);
        size_t best = take_step(&all, step > 0, threads);
        memcpy(point, all.points[best], task->size * sizeof *point);
        gain = all.costs[0] - all.costs[best];
        all.costs[0] = all.costs[best];
    }
}
