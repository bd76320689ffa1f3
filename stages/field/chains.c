#include "field/chains.h"

#include "field/exact.h"
#include "field/watch.h"
#include "sample/hmc.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { WARM_UP = 30, MOST_DRAWS = 8192, MOST_AXES = 24, TURNS_PER_PATH = 4 };

static const double MIXED_RHAT = 1.05;

typedef struct {
    exact_walker walker;
    hmc_chain motion;
    exact_point now, sum;
} chain;

typedef struct {
    problem *task;
    exact_law exact;
    size_t count;
    chain *all;
    long turn; /* negative while warming up; then the draws that each chain has made */
    float *draws;
    watch watched;
    float *axes; /* [axis][node]: orthonormal, and spanning the means over the watched areas */
    size_t axis_count;
} team;

static bool find_axes(team *run, error *err)
{
    const posterior *law = run->exact.law;
    const sparse *figures = &run->watched.figures;
    int nodes = (int)run->task->state.nodes;
    run->axes = ARENA_NEW(&run->task->heap, float, (size_t)MOST_AXES *nodes);
    if (!run->axes)
        return FAIL_MEMORY(err);
    for (size_t row = 0; row < run->watched.areas && run->axis_count < MOST_AXES; row++) {
        float *axis = run->axes + run->axis_count * nodes;
        memset(axis, 0, nodes * sizeof *axis);
        for (size_t k = figures->start[row]; k < figures->start[row + 1]; k++)
            axis[figures->column[k]] = figures->value[k];
        cblas_strmv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, nodes, law->root,
                    (int)law->size, axis, 1);
        float whole = cblas_snrm2(nodes, axis, 1);
        for (const float *other = run->axes; other < axis; other += nodes)
            cblas_saxpy(nodes, -cblas_sdot(nodes, other, 1, axis, 1), other, 1, axis, 1);
        float left = cblas_snrm2(nodes, axis, 1);
        if (left > 0.02F * whole) {
            cblas_sscal(nodes, 1 / left, axis, 1);
            run->axis_count++;
        }
    }
    return true;
}

static bool start_chains(team *run, error *err)
{
    problem *task = run->task;
    uint64_t seed = random_derive(task->input->seed, task->history.epoch);
    for (size_t k = 0; k < run->count; k++) {
        chain *one = &run->all[k];

        one->now = exact_point_new(&run->exact, &task->heap);
        one->sum = exact_point_new(&run->exact, &task->heap);
        if (!exact_walker_init(&one->walker, &run->exact, &task->heap, err))
            return false;
        hmc_target target = {task->state.nodes, exact_log_density, &one->walker};
        if (!hmc_start(&one->motion, target, random_start(seed, k), &task->heap))
            return FAIL_MEMORY(err);
        exact_point_add(&run->exact, 0, one->now, one->walker.last);
    }
    return true;
}

static void move_task(void *context, size_t k, int worker)
{
    (void)worker;
    const team *run = context;
    chain *one = &run->all[k];
    for (int move = 0; move <= TURNS_PER_PATH; move++)
        if (move == 0 ? hmc_move(&one->motion, run->turn < 0)
                      : hmc_turn(&one->motion, run->axes, run->axis_count))
            exact_point_add(&run->exact, 0, one->now, one->walker.last);
    if (run->turn < 0)
        return;
    exact_point_add(&run->exact, 1, one->sum, one->now);
    exact_complete(&run->exact, one->now, &one->motion.stream,
                   run->draws + ((size_t)run->turn * run->count + k) * run->exact.law->size);
}

/* Returns the solves so far. */
static long take_turn(team *run)
{
    pool_run(run->task->input->threads, run->count, move_task, run);
    run->turn++;
    long solves = 0;
    for (const chain *one = run->all; one < run->all + run->count; one++)
        solves += one->motion.evaluations;
    return solves;
}

static void report(const team *run, watch_report found, mixing goal)
{
    method_output *output = run->task->output;
    output->figures.ess = found.all.ess;
    output->figures.rhat = found.all.rhat;
    output->figures.converged = found.unmixed == 0;
    if (found.unmixed > 0)
        notes_add(
            &output->warnings,
            "the chains have not converged: %zu of %zu cells, zones and parameters miss R-hat %.2f "
            "or ESS %.0f (the worst zone has %.3f and %.0f): raise [field] most_solves",
            found.unmixed, run->watched.figures.rows, goal.rhat, goal.ess, found.areas.rhat,
            found.areas.ess);
}

static bool sample(team *run, const chain_options *options, double done, error *err)
{
    long solves = 0;
    long next_look = 2 * options->least_ess / options->chains + MIXING_LEAST_DRAWS;
    const mixing goal = {MIXED_RHAT, (double)options->least_ess};
    watch_report found = {.unmixed = 1};
    for (bool spent = false; found.unmixed > 0 && !spent;) {
        double share = fmin((double)solves / (double)options->most_solves, 1);
        if (!progress_report(run->task->input->watcher, "sampling", done + (1 - done) * share, err))
            return false;
        solves = take_turn(run);
        spent = (run->turn >= MIXING_LEAST_DRAWS && solves >= options->most_solves) ||
                (run->turn + 1) * options->chains > MOST_DRAWS;
        if (!spent && run->turn < next_look)
            continue;
        if (!watch_measure(&run->watched, run->draws, (size_t)run->turn, run->count,
                           run->exact.law->size, goal, run->task->input->threads, &found, err))
            return false;

        next_look += next_look / 2;
    }
    run->task->output->figures.forward_solves += solves;
    report(run, found, goal);
    return true;
}

float *chains_run(problem *task, const posterior *law, const chain_options *options, double done,
                  size_t *count, error *err)
{
    team run = {.task = task, .count = (size_t)options->chains, .turn = -WARM_UP};
    run.all = ARENA_NEW(&task->heap, chain, run.count);
    run.draws = ARENA_NEW(&task->heap, float, MOST_DRAWS * law->size);
    bool sampled = (!task->heap.failed || FAIL_MEMORY(err)) &&
                   exact_init(&run.exact, task, law, err) && watch_init(&run.watched, task, err) &&
                   find_axes(&run, err) && start_chains(&run, err) &&
                   sample(&run, options, done, err);
    for (size_t k = 0; run.all && k < run.count; k++)
        eikonal_free(run.all[k].walker.solver);
    sparse_free(&run.watched.figures);
    if (!sampled)
        return NULL;
    *count = (size_t)run.turn * run.count;
    task->output->ground.chains = run.count;
    for (size_t k = 1; k < run.count; k++)
        exact_point_add(&run.exact, 1, run.all[0].sum, run.all[k].sum);
    exact_recentre(&run.exact, task, run.all[0].sum, *count);
    return run.draws;
}
