#include "field/fit.h"
#include "field/tune.h"
#include <stdio.h>

#include "field/bending.h"
#include "field/clock.h"
#include "field/outliers.h"

#include <math.h>
#include <string.h>

typedef struct {
    problem *task;
    double *pull;   /* transpose(design) x alpha */
    double *target; /* the linear problem's mean, less the prior's */
    double *step_ns_m;
    double *centre_ns_m;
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
    const belief *state = &task->state;
    size_t seen = belief_seen(state);
    memset(work->pull, 0, state->size * sizeof(double));
    memset(work->target, 0, state->size * sizeof(double));
    sparse_spread(&task->design, task->model.alpha, work->pull);
    for (size_t k = 0; k < task->ground.count; k++) {
        symmetric texture = textures_matrix(&task->ground, k);
        symmetric_apply(&texture, task->model.parts[k].variance, work->pull, work->target);
    }
    if (belief_has_change(state))
        memcpy(work->target + seen, work->target, state->nodes * sizeof(double));
    int own = (int)T("OWN", 1);
    for (size_t i = 0; own && i < state->nodes; i++)
        work->step_ns_m[i] += length * (work->target[i] - work->step_ns_m[i]);
    symmetric known = belief_matrix(state, state->size);
    symmetric_apply(&known, 1, work->pull, work->target);
    int mode = belief_has_change(state) ? (int)T("MODE", 0) : 1;
    for (size_t i = 0; i < state->nodes; i++) {
        work->target[i] += state->mean[i] - task->slowness_ns_m[i];
        task->slowness_ns_m[i] += length * work->target[i];
        if (!own)
            work->step_ns_m[i] = task->slowness_ns_m[i] - state->mean[i];
        if (mode == 1)
            work->centre_ns_m[i] = task->slowness_ns_m[i];
        else
            work->centre_ns_m[i] += length * (task->history.anchor[i] + state->mean[seen + i] +
                                              work->target[seen + i] - work->centre_ns_m[i]);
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
    return textures_follow(&task->ground, task->slowness_ns_m, work->step_ns_m,
                           task->bending.step_variance,
                           belief_has_change(state) ? state->mean + belief_seen(state) : NULL, err);
}

static bool run_round(const fit *work, int round, double *shift_ns, error *err)
{
    problem *task = work->task;
    if ((round == 2 || round == 4) && !bending_scatter(task, err))
        return false;
    if (round > 0)
        evidence_improve(&task->model, task->input->threads);
    if (!follow_ground(work, err) || !bending_linearise(task, work->centre_ns_m, err) ||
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
    fit work = {task, ARENA_NEW(&task->heap, double, task->state.size),
                ARENA_NEW(&task->heap, double, task->state.size),
                ARENA_NEW(&task->heap, double, task->state.nodes),
                ARENA_NEW(&task->heap, double, task->state.nodes)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t k = 0; task->history.epoch > 0 && k < task->ground.count; k++)
        if (task->ground.kinds[k]->shape == SHAPE_EVEN ||
            task->ground.kinds[k]->shape == SHAPE_WALL)
            task->model.parts[k].variance = 0.1;
    if (!bending_init(task, err))
        return false;
    for (size_t i = 0; i < task->state.nodes; i++)
        work.centre_ns_m[i] =
            task->history.anchor && T("MODE", 0) != 1
                ? task->history.anchor[i] + task->state.mean[belief_seen(&task->state) + i]
                : task->slowness_ns_m[i];
    int rounds = (int)T("ROUNDS", 6);
    double shift_ns = 0;
    for (int round = 0; round < rounds; round++) {
        if (!progress_report(task->input->watcher, "fitting", share * round / rounds, err) ||
            !run_round(&work, round, &shift_ns, err))
            return false;
    }
    task->history.probes = task->bending.grounds;
    if (!task->history.anchor)
        task->history.anchor = work.centre_ns_m;
    task->output->figures.converged = true;
    return true;
}
