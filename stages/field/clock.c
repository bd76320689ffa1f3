#include "field/clock.h"

#include "core/dense.h"
#include "prior/faults.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double WARN_NS = 1;

static int count_gathers(const problem *task)
{
    return (int)(task->state.first[TERM_GATHER + 1] - task->state.first[TERM_GATHER]);
}

static void find_gathers(const problem *task, size_t row, int gather[SIDES])
{
    const sparse *weights = &task->term_weights;
    int first = (int)task->state.first[TERM_GATHER];
    for (size_t k = weights->start[row]; k < weights->start[row + 1]; k++)
        if (weights->column[k] >= first && weights->column[k] < first + count_gathers(task))
            *gather++ = weights->column[k] - first;
}

static bool project(fault_search *work, const problem *task, arena *heap, error *err)
{
    const evidence *model = &task->model;
    size_t g = work->gathers;
    float *whitened = ARENA_NEW(heap, float, model->size *g);
    float *square = ARENA_NEW(heap, float, g *g);
    if (heap->failed)
        return FAIL_MEMORY(err);
    for (size_t row = 0; row < model->size; row++) {
        int gather[SIDES] = {0};
        find_gathers(task, row, gather);
        for (int side = LEFT; side < SIDES; side++) {
            work->precision[g * g + gather[side]] += model->alpha[row];
            whitened[row * g + gather[side]] = 1;
        }
    }
    dense_solve(model->size, model->factor, g, whitened, task->input->threads);
    dense_add_gram(g, square, 1, model->size, whitened, task->input->threads);
    for (size_t i = 0; i < g; i++)
        for (size_t j = 0; j <= i; j++)
            work->precision[i * g + j] = work->precision[j * g + i] = square[i * g + j];
    return true;
}

/* Whether two terms are gathers of one hole, shot in one direction. */
static bool same_sweep(const term *a, const term *b)
{
    return a->kind == b->kind && a->index[0] == b->index[0] && a->index[1] == b->index[1];
}

/* Of each run of gathers that share a hole and a direction. */
static void list_faults(fault_search *work, const problem *task)
{
    const term *names = task->state.names + task->state.first[TERM_GATHER] - task->state.nodes;
    for (int first = 0, end = 1; end <= work->gathers; end++) {
        if (end < work->gathers && same_sweep(&names[first], &names[end]))
            continue;
        size_t rays = 0;
        for (size_t row = 0; row < task->data.count; row++)
            rays += task->data.all[row].reversed == names[first].index[1];
        faults_list(work, first, end - first, rays);
        first = end;
    }
}

static float *prior_of(const problem *task, int gather)
{
    const belief *state = &task->state;
    size_t first = state->first[TERM_GATHER];
    return state->covariance + (first + gather) * state->size + first;
}

/* Adds `sign` times the faults in the gathers' prior to the model. */
static bool count_faults(problem *task, float sign, error *err)
{
    size_t rows = task->model.size;
    int(*gather)[SIDES] = calloc(rows, sizeof *gather);
    if (!gather)
        return FAIL_MEMORY(err);
    for (size_t row = 0; row < rows; row++) {
        find_gathers(task, row, gather[row]);
        const float *left = prior_of(task, gather[row][LEFT]);
        const float *right = prior_of(task, gather[row][RIGHT]);
        for (size_t other = 0; other <= row; other++) {
            const int *to = gather[other];
            task->model.fixed[row * rows + other] +=
                sign * (left[to[LEFT]] + left[to[RIGHT]] + right[to[LEFT]] + right[to[RIGHT]]);
        }
    }
    free(gather);
    return true;
}

bool clock_forget(problem *task, error *err)
{
    if (task->clock_faults > 0 && !count_faults(task, -1, err))
        return false;
    for (int gather = 0; gather < count_gathers(task); gather++)
        memset(prior_of(task, gather), 0, count_gathers(task) * sizeof(float));
    task->clock_faults = 0;
    return true;
}

bool clock_examine(problem *task, error *err)
{
    size_t g = count_gathers(task);
    arena heap = {0};
    fault_search work = faults_start((int)g, &heap);
    bool done = project(&work, task, &heap, err);
    if (done) {
        list_faults(&work, task);
        task->clock_faults = faults_choose(&work);
        for (size_t i = 0; i < g * g; i++)
            prior_of(task, (int)(i / g))[i % g] = (float)work.chosen[i];
    }
    arena_free(&heap);
    return done && (task->clock_faults == 0 || count_faults(task, 1, err));
}

double clock_common_ns(const problem *task)
{
    const double *offset_ns = task->state.mean + task->state.first[TERM_GATHER];
    double least_ns = INFINITY;
    double most_ns = -INFINITY;
    for (size_t row = 0; row < task->data.count; row++) {
        int gather[SIDES] = {0};
        find_gathers(task, row, gather);
        double sum_ns = offset_ns[gather[LEFT]] + offset_ns[gather[RIGHT]];
        least_ns = fmin(least_ns, sum_ns);
        most_ns = fmax(most_ns, sum_ns);
    }
    return fmax(least_ns, 0) + fmin(most_ns, 0);
}

static double depth_of(const problem *task, const term *gather)
{
    int side = gather->index[0];
    for (const stack *ray = task->data.all; ray < task->data.all + task->data.count; ray++) {
        term own = term_of_gather(ray, side);
        if (term_compare(&own, gather) == 0)
            return ray->depth_m[side];
    }
    return NAN;
}

size_t clock_report(const problem *task)
{
    const belief *state = &task->state;
    size_t worst = state->first[TERM_GATHER];
    for (size_t i = worst; i < state->first[TERM_GATHER + 1]; i++)
        if (fabs(state->mean[i]) > fabs(state->mean[worst]))
            worst = i;
    if (fabs(state->mean[worst]) < WARN_NS)
        return worst;

    /* The gathers around the worst, as far as they are off in the same direction. */
    double sign = copysign(1, state->mean[worst]);
    const term *names = state->names;
    const double *mean = state->mean + state->nodes;
    size_t first = worst - state->nodes;
    size_t last = first;
    while (same_sweep(&names[first - 1], &names[first]) && sign * mean[first - 1] >= WARN_NS / 2)
        first--;
    while (same_sweep(&names[last + 1], &names[last]) && sign * mean[last + 1] >= WARN_NS / 2)
        last++;
    double top_m = depth_of(task, &names[first]);
    double bottom_m = depth_of(task, &names[last]);
    notes_add(&task->output->warnings,
              "the clock ran away: time zero drifts by up to %+.1f ns in the gathers from %.2f to "
              "%.2f m deep, which is corrected",
              state->mean[worst], top_m, bottom_m);
    return worst;
}
