#include "field/fit.h"

#include "field/bending.h"
#include "field/clock.h"
#include "field/outliers.h"
#include "field/variances.h"

#include <math.h>
#include <string.h>

/* What a round does besides refitting the shapes and variances, and taking a step. */
typedef struct {
    bool scatter;  /* spreads the probes */
    bool trace;    /* traces rays through them */
    bool judge;    /* the picks */
    double length; /* of the step: whole ones would swing between two sets of rays */
} round_plan;

/* The probes are spread once the variances are roughly known. Later epochs start close to their
 * solution, and need fewer rounds. Each list ends with the round that repeats until the fit
 * settles.
 */
static const round_plan BASELINE[] = {
    {.length = 1},
    {.trace = true, .judge = true, .length = 1},
    {.scatter = true, .trace = true, .judge = true, .length = 0.7},
    {.length = 0.7},
    {.scatter = true, .trace = true, .judge = true, .length = 0.7},
    {.trace = true, .judge = true, .length = 0.7},
    {.trace = true, .judge = true, .length = 0.4},
};

static const round_plan LATER[] = {
    {.length = 1},
    {.judge = true, .length = 1},
    {.scatter = true, .trace = true, .length = 1},
    {.judge = true, .length = 1},
    {.trace = true, .judge = true, .length = 0.4},
};

enum { MOST_ROUNDS = 16 };

/* The fit has settled when a step moves the times by less than this share of their noise and
 * bending error. */
static const double SETTLED = 0.5;

typedef struct {
    problem *task;
    double *pull;      /* transpose(design) x alpha, and scratch between steps */
    double *target;    /* the linear problem's mean, less the prior's */
    double *step_ns_m; /* what this epoch's textures add to the ground */
    /* Where the probes lie: the baseline as it was fitted, plus the change. Later news of the
     * baseline does not move them. */
    double *centre_ns_m;
    double *traced_ns_m; /* the centre when rays were last traced */
} fit;

static double centre_at(const fit *work, size_t node)
{
    const belief *state = &work->task->state;
    if (!belief_has_change(state))
        return state->mean[node] + work->target[node];
    size_t change = belief_seen(state) + node;
    return work->task->history.anchor[node] + state->mean[change] + work->target[change];
}

/* The RMS shift that a move of the ground gives the times, in units of their noise and `slack_ns2`.
 * A shift common to all rays trades against time zero, bends none of them, and does not count. */
static double shift_of(const problem *task, const double *move_ns_m, double slack_ns2)
{
    double rows = (double)task->rays.rows;
    double mean_ns = 0;
    double square = 0;
    double noise = slack_ns2;
    for (size_t row = 0; row < task->rays.rows; row++) {
        double shift_ns = sparse_dot(&task->rays, row, move_ns_m);
        mean_ns += shift_ns / rows;
        square += shift_ns * shift_ns / rows;
        noise += problem_noise(task, task->data.members[task->data.all[row].first]) / rows;
    }
    return sqrt(fmax(square - mean_ns * mean_ns, 0) / noise);
}

/* Moves `length` of the way to the linear problem's mean. Returns the shift from where the rays
 * were traced to that mean. */
static double take_step(const fit *work, double length)
{
    problem *task = work->task;
    const belief *state = &task->state;
    memset(work->pull, 0, state->size * sizeof(double));
    memset(work->target, 0, state->size * sizeof(double));
    sparse_spread(&task->design, task->model.alpha, work->pull);
    symmetric step = symmetric_stored(state->nodes, task->model.unknowns, state->nodes);
    symmetric_apply(&step, work->pull, work->target, task->input->threads);
    for (size_t i = 0; i < state->nodes; i++)
        work->step_ns_m[i] += length * (work->target[i] - work->step_ns_m[i]);
    if (belief_has_change(state))
        memcpy(work->target + belief_seen(state), work->target, state->nodes * sizeof(double));
    symmetric known = belief_matrix(state, state->size);
    symmetric_apply(&known, work->pull, work->target, task->input->threads);

    double *move_ns_m = work->pull;
    for (size_t i = 0; i < state->nodes; i++) {
        task->slowness_ns_m[i] +=
            length * (state->mean[i] + work->target[i] - task->slowness_ns_m[i]);
        move_ns_m[i] = centre_at(work, i) - work->traced_ns_m[i];
        work->centre_ns_m[i] += length * (centre_at(work, i) - work->centre_ns_m[i]);
    }
    return shift_of(task, move_ns_m, bending_variance(task));
}

/* The change since the baseline, in the scratch. */
static const double *change_of(const fit *work)
{
    const problem *task = work->task;
    for (size_t i = 0; task->history.anchor && i < task->state.nodes; i++)
        work->pull[i] = work->centre_ns_m[i] - task->history.anchor[i];
    return work->pull;
}

/* A front has no shape until some change is found, so the textures that need none start generous.
 * From there they would come down slowly, and meanwhile take up the front's signal. */
static void set_shapeless(problem *task, int round)
{
    const double generous_ns_m = 0.3;
    const double modest_ns_m = 0.03;
    for (size_t k = 0; k < task->ground.count; k++) {
        texture_shape shape = task->ground.kinds[k]->shape;
        double *variance = &task->model.parts[k].variance;
        if (shape == SHAPE_EVEN || shape == SHAPE_WALL)
            *variance = round == 0 ? pow(generous_ns_m, 2) : fmin(*variance, pow(modest_ns_m, 2));
    }
}

static bool relinearise(const fit *work, int round, const round_plan *plan, error *err)
{
    problem *task = work->task;
    if ((plan->scatter && !bending_scatter(task, err)) ||
        (round > 0 && !variances_improve(&task->model, task->input->threads, err)) ||
        !textures_follow(&task->ground, task->slowness_ns_m, work->step_ns_m, change_of(work), err))
        return false;
    if (round < 2 && belief_has_change(&task->state))
        set_shapeless(task, round);
    if (!plan->trace)
        return true;
    memcpy(work->traced_ns_m, work->centre_ns_m, task->state.nodes * sizeof(double));
    return bending_linearise(task, work->centre_ns_m, err);
}

static bool solve(problem *task, error *err)
{
    problem_stack(task);
    return evidence_solve(&task->model, task->input->threads, err);
}

static bool reweigh(problem *task, const round_plan *plan, error *err)
{
    bool changed = false;
    return evidence_project(&task->model, task->input->threads, err) && clock_forget(task, err) &&
           solve(task, err) && clock_examine(task, err) &&
           (task->clock_faults == 0 || solve(task, err)) &&
           (!plan->judge || outliers_judge(task, &changed, err)) && (!changed || solve(task, err));
}

static bool start(fit *work, problem *task, error *err)
{
    const belief *state = &task->state;
    *work = (fit){task,
                  ARENA_NEW(&task->heap, double, state->size),
                  ARENA_NEW(&task->heap, double, state->size),
                  ARENA_NEW(&task->heap, double, state->nodes),
                  ARENA_NEW(&task->heap, double, state->nodes),
                  ARENA_NEW(&task->heap, double, state->nodes)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < state->nodes; i++)
        work->traced_ns_m[i] = work->centre_ns_m[i] =
            belief_has_change(state) ? centre_at(work, i) : task->slowness_ns_m[i];
    return bending_init(task, err) && outliers_spare_gathers(task, err);
}

/* Surveys of nearly the same ground repeat the faults of the model, which a memory that took in
 * each of them would count as ever more evidence. So after the first few, it takes in an epoch only
 * if the ground has moved by a fair share of its whole change. Any other epoch has the same prior
 * as the one before it, and its own picks. */
static bool is_worth_remembering(const fit *work)
{
    enum { ALWAYS_REMEMBERED = 5 };
    const double fair_share = 0.3;
    const double least_shift = 2;
    const problem *task = work->task;
    return task->history.epoch <= ALWAYS_REMEMBERED ||
           shift_of(task, work->step_ns_m, 0) >
               fmax(least_shift, fair_share * shift_of(task, change_of(work), 0));
}

bool fit_problem(problem *task, double share, error *err)
{
    fit work;
    if (!start(&work, task, err))
        return false;
    bool later = belief_has_change(&task->state);
    const round_plan *plans = later ? LATER : BASELINE;
    int least = (int)((later ? sizeof LATER : sizeof BASELINE) / sizeof *plans) - 1;
    double shift = INFINITY;
    for (int round = 0; round < least || (round < MOST_ROUNDS && shift > SETTLED); round++) {
        const round_plan *plan = &plans[round < least ? round : least];
        double done = share * round / fmax(least, round + 1);
        if (!progress_report(task->input->watcher, "fitting", done, err) ||
            !relinearise(&work, round, plan, err) || !reweigh(task, plan, err))
            return false;
        shift = take_step(&work, plan->length);
    }
    task->remembered = is_worth_remembering(&work);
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
