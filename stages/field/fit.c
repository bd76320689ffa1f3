#include "field/fit.h"

#include "field/bending.h"
#include "field/clock.h"
#include "field/outliers.h"

#include <math.h>
#include <string.h>

/* The probes are spread twice, once the variances are roughly known. */
enum { FIRST_SCATTER = 2, LAST_SCATTER = 4, LEAST_ROUNDS = 6, MOST_ROUNDS = 16 };

/* The fit has settled when a step moves the times by less than this share of their noise. */
static const double SETTLED = 0.5;

typedef struct {
    problem *task;
    double *pull;      /* transpose(design) x alpha, and scratch between steps */
    double *target;    /* the linear problem's mean, less the prior's */
    double *step_ns_m; /* what this epoch's textures add to the ground */
    /* Where the probes lie: the baseline as it was fitted, plus the change. Later news of the
     * baseline does not move them. */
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

static double centre_at(const fit *work, size_t node)
{
    const belief *state = &work->task->state;
    if (!belief_has_change(state))
        return state->mean[node] + work->target[node];
    size_t change = belief_seen(state) + node;
    return work->task->history.anchor[node] + state->mean[change] + work->target[change];
}

/* Moves `length` of the way to the linear problem's mean. Returns the RMS shift in the times that
 * the whole way would give, in units of their noise. */
static double take_step(const fit *work, double length)
{
    problem *task = work->task;
    const belief *state = &task->state;
    memset(work->pull, 0, state->size * sizeof(double));
    memset(work->target, 0, state->size * sizeof(double));
    sparse_spread(&task->design, task->model.alpha, work->pull);
    for (size_t k = 0; k < task->ground.count; k++) {
        symmetric texture = textures_matrix(&task->ground, k);
        symmetric_apply(&texture, task->model.parts[k].variance, work->pull, work->target);
    }
    for (size_t i = 0; i < state->nodes; i++)
        work->step_ns_m[i] += length * (work->target[i] - work->step_ns_m[i]);
    if (belief_has_change(state))
        memcpy(work->target + belief_seen(state), work->target, state->nodes * sizeof(double));
    symmetric known = belief_matrix(state, state->size);
    symmetric_apply(&known, 1, work->pull, work->target);

    double *move_ns_m = work->pull;
    for (size_t i = 0; i < state->nodes; i++) {
        task->slowness_ns_m[i] +=
            length * (state->mean[i] + work->target[i] - task->slowness_ns_m[i]);
        move_ns_m[i] = centre_at(work, i) - work->centre_ns_m[i];
        work->centre_ns_m[i] += length * move_ns_m[i];
    }
    /* A shift common to all rays trades against time zero, and bends none of them. */
    double rows = (double)task->rays.rows;
    double mean_ns = 0;
    double square = 0;
    double noise = 0;
    for (size_t row = 0; row < task->rays.rows; row++) {
        double shift_ns = sparse_dot(&task->rays, row, move_ns_m);
        mean_ns += shift_ns / rows;
        square += shift_ns * shift_ns / rows;
        noise += problem_noise(task, task->data.members[task->data.all[row].first]) / rows;
    }
    return sqrt(fmax(square - mean_ns * mean_ns, 0) / noise);
}

static bool relinearise(const fit *work, int round, error *err)
{
    problem *task = work->task;
    if ((round == FIRST_SCATTER || round == LAST_SCATTER) && !bending_scatter(task, err))
        return false;
    if (round > 0)
        evidence_improve(&task->model, task->input->threads);
    double *change_ns_m = work->pull;
    for (size_t i = 0; task->history.anchor && i < task->state.nodes; i++)
        change_ns_m[i] = work->centre_ns_m[i] - task->history.anchor[i];
    return textures_follow(&task->ground, task->slowness_ns_m, work->step_ns_m, change_ns_m, err) &&
           bending_linearise(task, work->centre_ns_m, err) &&
           (round > 0 || outliers_spare_gathers(task, err)) && project_priors(task, err);
}

static bool reweigh(problem *task, int round, error *err)
{
    problem_stack(task);
    if (!evidence_solve(&task->model, err) || !clock_examine(task, err))
        return false;
    if (round > 0) {
        outliers_judge(task);
        evidence_improve(&task->model, task->input->threads);
    }
    problem_stack(task);
    return evidence_solve(&task->model, err);
}

static bool start(fit *work, problem *task, error *err)
{
    const belief *state = &task->state;
    *work = (fit){task, ARENA_NEW(&task->heap, double, state->size),
                  ARENA_NEW(&task->heap, double, state->size),
                  ARENA_NEW(&task->heap, double, state->nodes),
                  ARENA_NEW(&task->heap, double, state->nodes)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < state->nodes; i++)
        work->centre_ns_m[i] =
            belief_has_change(state) ? centre_at(work, i) : task->slowness_ns_m[i];
    /* A front has no shape until some change is found, so the other textures start generous. */
    for (size_t k = 0; belief_has_change(state) && k < task->ground.count; k++)
        if (task->ground.kinds[k]->shape == SHAPE_EVEN ||
            task->ground.kinds[k]->shape == SHAPE_WALL)
            task->model.parts[k].variance = 0.1;
    return bending_init(task, err);
}

bool fit_problem(problem *task, double share, error *err)
{
    fit work;
    if (!start(&work, task, err))
        return false;
    double shift = INFINITY;
    for (int round = 0; round < LEAST_ROUNDS || (round < MOST_ROUNDS && shift > SETTLED); round++) {
        double done = share * round / fmax(LEAST_ROUNDS, round + 1);
        if (!progress_report(task->input->watcher, "fitting", done, err) ||
            !relinearise(&work, round, err) || !reweigh(task, round, err))
            return false;
        /* Whole steps would swing between two sets of rays. */
        shift = take_step(&work, round < FIRST_SCATTER ? 1 : round < LEAST_ROUNDS ? 0.7 : 0.4);
    }
    task->history.reach = task->ground.reach;
    task->history.probes = task->bending.grounds;
    if (!belief_has_change(&task->state))
        task->history.anchor = work.centre_ns_m;
    task->output->figures.converged = shift <= 2 * SETTLED;
    if (!task->output->figures.converged)
        notes_add(&task->output->warnings,
                  "the fit has not converged: after %d rounds a step still moves the times by %.1f "
                  "times their noise",
                  MOST_ROUNDS, shift);
    return true;
}
