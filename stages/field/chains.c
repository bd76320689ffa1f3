#include "field/chains.h"
#include "field/tune.h"
#include <stdio.h>

#include "field/exact.h"
#include "sample/convergence.h"
#include "sample/hmc.h"

#include <math.h>
#include <gsl/gsl_statistics.h>

enum { WARM_UP = 40, MOST_DRAWS = 8192 };

static const double MIXED_RHAT = 1.05;

typedef struct {
    exact_walker walker;
    hmc_chain motion;
    exact_point now, sum; long acc;
} chain;

typedef struct {
    problem *task;
    exact_law exact;
    size_t count;
    chain *all;
    long turn; /* negative while warming up; then the draws that each chain has made */
    float *draws;
} team;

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
        hmc_target target = {task->state.nodes, exact_log_density,  &one->walker};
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
    if (hmc_move(&one->motion, run->turn < 0))
        exact_point_add(&run->exact, 0, one->now, one->walker.last), one->acc++;
    if (run->turn < 0)
        return;
    exact_point_add(&run->exact, 1, one->sum, one->now);
    exact_complete(&run->exact, one->now, &one->motion.stream,
                   run->draws + ((size_t)run->turn * run->count + k) * run->exact.law->size);
}

/* The figures that are watched: the slowness of each cell, then the first term of each kind. */
typedef struct {
    const team *run;
    float *values;   /* [worker][chain][draw] */
    mixing *figures; /* for each */
    error *errors;   /* for each worker */
} watch;

static grid_stencil watched(const problem *task, size_t item)
{
    const panel *cells = task->input->cells;
    if (item >= panel_cells(cells))
        return (grid_stencil){.node = {(int)task->state.first[item - panel_cells(cells)]},
                              .weight = {1}};
    size_t column = item / cells->rows;
    size_t row = item % cells->rows;
    return grid_locate(&task->nodes, cells->left_m + ((double)column + 0.5) * cells->cell_m,
                       cells->top_m + ((double)row + 0.5) * cells->cell_m);
}

static void watch_task(void *context, size_t item, int worker)
{
    const watch *job = context;
    const team *run = job->run;
    size_t length = (size_t)run->turn;
    float *values = job->values + (size_t)worker * run->count * length;
    grid_stencil at = watched(run->task, item);
    for (size_t draw = 0; draw < run->count * length; draw++) {
        double value = 0;
        for (int k = 0; k < 4; k++)
            value += at.weight[k] * run->draws[draw * run->exact.law->size + at.node[k]];
        values[draw % run->count * length + draw / run->count] = (float)value;
    }
    (void)mixing_of(values, run->count, length, &job->figures[item], &job->errors[worker]);
}

static bool measure_mixing(const team *run, mixing *worst, error *err)
{
    pool *threads = run->task->input->threads;
    size_t items = panel_cells(run->task->input->cells) + TERM_PAIR;
    arena heap = {0};
    watch job = {run, ARENA_NEW(&heap, float, pool_size(threads) * run->count * run->turn),
                 ARENA_NEW(&heap, mixing, items), ARENA_NEW(&heap, error, pool_size(threads))};
    bool done = !heap.failed;
    if (done)
        pool_run(threads, items, watch_task, &job);
    for (int worker = 0; done && worker < pool_size(threads); worker++)
        done = job.errors[worker].kind == ERROR_NONE;
    *worst = (mixing){0, INFINITY};
    for (size_t item = 0; done && item < items; item++)
        *worst = mixing_worse(*worst, job.figures[item]);
    if (T("V", 0)) {
        int low = 0;
        for (int z = 0; z < 10; z++) {
            size_t len = run->turn; const grid *g = &run->task->nodes;
            for (size_t d = 0; d < run->count * len; d++) { double v = 0;
                for (int ix = 1 + z / 5 * 8; ix < 10 + z / 5 * 8; ix++) for (int iz = 4 + z % 5 * 11; iz < 15 + z % 5 * 11; iz++) v += run->draws[d * run->exact.law->size + ix * g->nz + iz];
                job.values[d % run->count * len + d / run->count] = (float)v; }
            mixing m; mixing_of(job.values, run->count, len, &m, err); fprintf(stderr, "%.0f ", m.ess);
        }
        for (size_t item = 0; item < items; item++)
            low += job.figures[item].ess < 2 * worst->ess;
        fprintf(stderr, "turn %ld evals %ld step %.3f acc %.2f rhat %.3f ess %.0f (%d within 2x)\n",
                run->turn, run->all[0].motion.evaluations, run->all[0].motion.step,
                gsl_stats_median(&job.figures[0].ess, 2, items), worst->rhat, worst->ess, (int)(100 * run->all[0].acc / (run->turn + WARM_UP)));
    }
    arena_free(&heap);
    return done || FAIL_MEMORY(err);
}

static bool take_turn(team *run, long *solves, error *err)
{
    pool_run(run->task->input->threads, run->count, move_task, run);
    run->turn++;
    *solves = 0;
    for (const chain *one = run->all; one < run->all + run->count; one++) {
        *solves += one->motion.evaluations;
        if (one->walker.err.kind != ERROR_NONE) {
            *err = one->walker.err;
            return false;
        }
    }
    return true;
}

static void report(const team *run, const chain_options *options, mixing worst, bool mixed)
{
    method_output *output = run->task->output;
    output->figures.ess = worst.ess;
    output->figures.rhat = worst.rhat;
    output->figures.converged = mixed;
    if (!mixed)
        notes_add(&output->warnings,
                  "the chains have not converged: R-hat is %.3f and ESS %.0f, where %.2f and %ld "
                  "are needed; raise [field] most_solves",
                  worst.rhat, worst.ess, MIXED_RHAT, options->least_ess);
}

static bool sample(team *run, const chain_options *options, double done, error *err)
{
    long solves = 0;
    long next_look = 8 * options->least_ess / options->chains + MIXING_LEAST_DRAWS;
    mixing worst = {0};
    bool mixed = false;
    for (bool spent = false; !mixed && !spent;) {
        double share = fmin((double)solves / (double)options->most_solves, 1);
        if (!progress_report(run->task->input->watcher, "sampling", done + (1 - done) * share,
                             err) ||
            !take_turn(run, &solves, err))
            return false;
        spent = (run->turn >= MIXING_LEAST_DRAWS && solves >= options->most_solves) ||
                (run->turn + 1) * options->chains > MOST_DRAWS;
        if (!spent && run->turn < next_look)
            continue;
        if (!measure_mixing(run, &worst, err))
            return false;
        mixed = worst.rhat < MIXED_RHAT && worst.ess >= (double)options->least_ess;
        next_look += next_look / 4;
    }
    run->task->output->figures.forward_solves += solves;
    report(run, options, worst, mixed);
    return true;
}

float *chains_run(problem *task, const posterior *law, const chain_options *options, double done,
                  size_t *count, error *err)
{
    team run = {.task = task, .count = (size_t)options->chains, .turn = -WARM_UP};
    run.all = ARENA_NEW(&task->heap, chain, run.count);
    run.draws = ARENA_NEW(&task->heap, float, MOST_DRAWS * law->size);
    bool sampled = (!task->heap.failed || FAIL_MEMORY(err)) &&
                   exact_init(&run.exact, task, law, err) && start_chains(&run, err) &&
                   sample(&run, options, done, err);
    for (size_t k = 0; run.all && k < run.count; k++)
        eikonal_free(run.all[k].walker.solver);
    if (!sampled)
        return NULL;
    *count = (size_t)run.turn * run.count;
    for (size_t k = 1; k < run.count; k++)
        exact_point_add(&run.exact, 1, run.all[0].sum, run.all[k].sum);
    exact_recentre(&run.exact, task, run.all[0].sum, *count);
    return run.draws;
}
