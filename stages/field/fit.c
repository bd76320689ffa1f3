#include "field/fit.h"
#include "field/tune.h"
#include <stdio.h>

#include "field/clock.h"
#include "field/linearise.h"
#include "field/outliers.h"

#include <math.h>
#include <string.h>

typedef struct {
    problem *task;
    double *pull;   /* transpose(design) x alpha */
    double *target; /* the linear problem's mean, less the prior's */
    double *step_ns_m;
    float *grounds;
} fit;

static bool project_priors(problem *task, error *err)
{
    pool *threads = task->input->threads;
    for (size_t k = 0; k < task->ground.count; k++) {
        symmetric texture = textures_matrix(&task->ground, k);
        if (!sparse_sandwich(&task->rays, &texture, task->model.parts[k].matrix, threads, err))
            return false;
    }
    symmetric known = belief_matrix(&task->state, belief_seen(&task->state));
    return sparse_sandwich(&task->design, &known, task->model.fixed, threads, err);
}

/* Moves `length` of the way to the linear problem's mean. Returns the RMS shift in the times. */
static double take_step(const fit *work, double length)
{
    problem *task = work->task;
    size_t seen = belief_seen(&task->state);
    memset(work->pull, 0, seen * sizeof(double));
    memset(work->target, 0, seen * sizeof(double));
    sparse_spread(&task->design, task->model.alpha, work->pull);
    symmetric known = belief_matrix(&task->state, seen);
    symmetric_apply(&known, 1, work->pull, work->target);
    for (size_t k = 0; k < task->ground.count; k++) {
        symmetric texture = textures_matrix(&task->ground, k);
        symmetric_apply(&texture, task->model.parts[k].variance, work->pull, work->target);
    }
    for (size_t i = 0; i < task->state.nodes; i++) {
        work->target[i] += task->state.mean[i] - task->slowness_ns_m[i];
        task->slowness_ns_m[i] += length * work->target[i];
    }
    double shift = 0;
    for (size_t row = 0; row < task->rays.rows; row++)
        shift += pow(sparse_dot(&task->rays, row, work->target), 2) / (double)task->rays.rows;
    return sqrt(shift);
}

static bool follow_ground(const fit *work, error *err)
{
    problem *task = work->task;
    const belief *state = &task->state;
    for (size_t i = 0; i < state->nodes; i++) {
        work->step_ns_m[i] = task->slowness_ns_m[i] - state->mean[i];
        work->grounds[i] = physical_slowness((float)task->slowness_ns_m[i]);
    }
    return textures_follow(&task->ground, task->slowness_ns_m, work->step_ns_m,
                           belief_has_change(state) ? state->mean + belief_seen(state) : NULL, err);
}

static bool run_round(const fit *work, int round, double *shift_ns, error *err)
{
    problem *task = work->task;
    if (!follow_ground(work, err) || !linearise(task, work->grounds, 1, err) ||
        (round == 0 && !outliers_spare_gathers(task, err)) || !project_priors(task, err))
        return false;
    problem_stack(task);
    if (!evidence_solve(&task->model, err) || !clock_examine(task, err))
        return false;
    size_t changed = round > 0 ? outliers_judge(task) : 0;
    if (round > 0)
        evidence_improve(&task->model, task->input->threads);
    problem_stack(task);
    if (!evidence_solve(&task->model, err))
        return false;
    *shift_ns = take_step(work, round < 2 ? 1 : T("DAMP", 0.7));
    if (T("V", 0)) {
        fprintf(stderr, "r%d shift %.3f ch %zu ev %.1f:", round, *shift_ns, changed,
                task->model.log_density);
        for (size_t k = 0; k < task->model.count; k++)
            fprintf(stderr, " %.3f", sqrt(task->model.parts[k].variance));
        fprintf(stderr, "\n");
    }
    return true;
}

bool fit_problem(problem *task, double share, error *err)
{
    size_t seen = belief_seen(&task->state);
    fit work = {task, ARENA_NEW(&task->heap, double, seen), ARENA_NEW(&task->heap, double, seen),
                ARENA_NEW(&task->heap, double, task->state.nodes),
                ARENA_NEW(&task->heap, float, task->state.nodes)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t k = 0; task->history.epoch > 0 && k < task->ground.count; k++)
        if (task->ground.kinds[k]->shape == SHAPE_EVEN ||
            task->ground.kinds[k]->shape == SHAPE_WALL)
            task->model.parts[k].variance = 0.1;
    int rounds = (int)T("ROUNDS", 6);
    double shift_ns = 0;
    for (int round = 0; round < rounds; round++) {
        if (round > 0)
            evidence_improve(&task->model, task->input->threads);
        if (!progress_report(task->input->watcher, "fitting", share * round / rounds, err) ||
            !run_round(&work, round, &shift_ns, err))
            return false;
    }
    task->output->figures.converged = true;
    return true;
}
