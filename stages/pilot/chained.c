#include "pilot/chained.h"

#include "pilot/conclude.h"
#include "pilot/fit.h"
#include "sample/columns.h"

#include <gsl/gsl_statistics_float.h>
#include <stdio.h>
#include <string.h>

enum { FORMAT = 1 };

static const double FIT_SHARE = 0.04, LAST_SHARE = 0.02; /* of the work */

static bool report_walk(void *context, const char *step, double fraction)
{
    chained_problem *problem = context;
    error ignored;
    problem->done = fmax(problem->done, fraction);
    return progress_report(problem->watcher, step, problem->done, &ignored);
}

/* The parts that `qmc` shares count their progress as of its work, where the fit takes half. */
static bool report_part(void *context, const char *step, double fraction)
{
    const chained_problem *problem = context;
    return report_walk(context, problem->done > FIT_SHARE ? "sampling" : step,
                       FIT_SHARE * fmin(2 * fraction, 1));
}

/* These methods keep their memory in one form, and a mark tells whose it is. */
static bool mark_memory(const char *name, const bundle *past, bundle *memory, error *err)
{
    char mark[BUNDLE_NAME_SIZE];
    snprintf(mark, sizeof mark, "%s.format", name);
    return (!past || bundle_get(past, mark, BUNDLE_INT, 1, err)) &&
           (bundle_add(memory, mark, BUNDLE_INT, 1, 1, &(int){FORMAT}) || FAIL_MEMORY(err));
}

static bool fit(chained_problem *problem, error *err)
{
    pilot_problem *task = &problem->task;
    pilot_linear *model = &problem->model;
    size_t members = (size_t)task->options->members;
    problem->delay_ns = ARENA_NEW(&task->heap, float, (members * task->delays.knots));
    problem->range_m = ARENA_NEW(&task->heap, float, members);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t member = 0; member < members; member++)
        problem->range_m[member] = (float)density_quantile(
            &task->start[task->pilots], ((double)member + 0.5) / (double)members);
    if (!linear_start(task, model, err))
        return false;
    /* Time zero stays. After the baseline, all the modes are new errors. */
    if (!problem->options.lasting_errors && !task->past)
        model->modes.count = model->modes.first_gather = MODE_LEVEL + 1;
    return pilot_fit(model, err);
}

bool chained_invert(const char *name, const chained_options *options, const method_input *input,
                    method_output *output, bool (*sample)(chained_problem *problem, error *err),
                    error *err)
{
    if (2 * options->least_ess > options->pilot.members)
        return FAIL(err, ERROR_SETTINGS, "[%s] members must be at least twice least_ess", name);
    chained_problem problem = {name, *options, .watcher = input->watcher};
    long draws = (options->pilot.members + options->chains - 1) / options->chains;
    problem.options.pilot.members = options->chains * (long)fmax((double)draws, MIXING_LEAST_DRAWS);
    const pilot_options pilot = problem.options.pilot;
    method_input part = *input;
    part.watcher = &(progress){report_part, &problem};
    bool done = pilot_prepare(&part, &pilot, false, output, &problem.task, err) &&
                mark_memory(name, input->memory, &output->memory, err) && fit(&problem, err) &&
                sample(&problem, err);
    linear_free(&problem.model);
    arena_free(&problem.task.heap);
    return done;
}

static void judge(const chained_problem *problem, const walk_result *result)
{
    method_output *output = problem->task.output;
    output->ground.chains = (size_t)problem->options.chains;
    output->figures.rhat = result->worst.rhat;
    output->figures.ess = result->worst.ess;
    output->figures.converged = result->converged;
    output->figures.forward_solves += result->solves;
    if (result->converged)
        return;
    if (gsl_stats_float_min(result->log_density, 1, output->ground.members) < WALK_OUTSIDE / 2)
        notes_add(&output->warnings, "a chain found no ground within the limits set in [%s]",
                  problem->name);
    notes_add(&output->warnings,
              "the chains have not converged, so the intervals cannot be trusted: R-hat is %.3f "
              "and ESS %.0f, where %g and %ld are needed; raise [%s] most_solves",
              result->worst.rhat, result->worst.ess, problem->options.most_rhat,
              problem->options.least_ess, problem->name);
}

bool chained_walk(chained_problem *problem, const walk_target *target, walk_plan plan,
                  walk_result *result, error *err)
{
    pilot_problem *task = &problem->task;
    const chained_options *options = &problem->options;
    plan.chains = (size_t)options->chains;
    plan.draws = (size_t)(options->pilot.members / options->chains);
    plan.most_rhat = options->most_rhat;
    plan.least_ess = (double)options->least_ess;
    plan.most_solves = options->most_solves;
    plan.seed = random_derive(task->seed, SEED_CHAINS);
    plan.threads = task->input->threads;
    plan.keeper = task->input->keeper;
    plan.watcher = &(progress){report_walk, problem};
    plan.progress_from = FIT_SHARE;
    plan.progress_to = 1 - LAST_SHARE;
    if (!walk_run(target, &plan, &task->heap, result, err))
        return false;
    judge(problem, result);
    return true;
}

/* One column of cells. */
typedef struct {
    const ensemble *ground;
    const panel *cells;
    int column;
    float *values; /* [member][row] */
} cell_column;

static void read_cells(void *context, size_t member, int worker)
{
    (void)worker;
    const cell_column *job = context;
    const panel *cells = job->cells;
    const grid *nodes = &job->ground->nodes;
    for (int row = 0; row < cells->rows; row++)
        job->values[member * (size_t)cells->rows + (size_t)row] =
            (float)grid_value(nodes, job->ground->slowness_ns_m + member * grid_nodes(nodes),
                              cells->left_m + (job->column + 0.5) * cells->cell_m,
                              cells->top_m + (row + 0.5) * cells->cell_m);
}

bool chained_inspect_cells(const chained_problem *problem, mixing *worst, error *err)
{
    const method_input *input = problem->task.input;
    const ensemble *ground = &problem->task.output->ground;
    const panel *cells = input->cells;
    size_t rows = (size_t)cells->rows;
    size_t chains = (size_t)problem->options.chains;
    arena heap = {0};
    float *values = ARENA_NEW(&heap, float, (ground->members * rows));
    bool done = values || FAIL_MEMORY(err);
    for (int column = 0; done && column < cells->columns; column++) {
        pool_run(input->threads, ground->members, read_cells,
                 &(cell_column){ground, cells, column, values});
        done = progress_report(input->watcher, "sampling", 1, err) &&
               mixing_of_columns(values, ground->members / chains, chains, rows, input->threads,
                                 worst, err);
    }
    arena_free(&heap);
    return done;
}

bool chained_conclude(chained_problem *problem, const float *noise_ns, error *err)
{
    size_t members = problem->task.output->ground.members;
    problem->model.noise_ns2 = pow(gsl_stats_float_mean(noise_ns, 1, members), 2);
    return pilot_conclude(&problem->model, problem->range_m, problem->delay_ns, err);
}

bool chained_add_parameter(const chained_problem *problem, const char *name, const density *prior,
                           const float *draws, error *err)
{
    method_output *output = problem->task.output;
    size_t members = output->ground.members;
    parameter *rows = ARENA_NEW(&output->heap, parameter, output->parameter_count + 2);
    parameter row = {.stage = STAGE_PRIOR};
    const float *own_draws = arena_copy(&output->heap, draws, members, sizeof *draws);
    if (output->heap.failed)
        return FAIL_MEMORY(err);
    output->parameters = memcpy(rows, output->parameters, output->parameter_count * sizeof *rows);
    snprintf(row.name, sizeof row.name, "%s", name);
    if (prior) {
        row.value = density_describe(prior);
        rows[output->parameter_count++] = row;
    }
    row.stage = STAGE_POSTERIOR;
    row.draws = own_draws;
    if (!distribution_of(draws, NULL, members, &row.value, err))
        return false;
    rows[output->parameter_count++] = row;
    return true;
}

bool chained_add_noise(chained_problem *problem, const float *noise_ns, error *err)
{
    pilot_problem *task = &problem->task;
    size_t members = task->output->ground.members;
    float *own_ns = ARENA_NEW(&task->heap, float, members);
    if (!own_ns)
        return FAIL_MEMORY(err);
    /* After the baseline the data are differences, which have the noise of two picks. */
    for (size_t member = 0; member < members; member++)
        own_ns[member] = (float)(noise_ns[member] * (task->past ? M_SQRT1_2 : 1));
    return chained_add_parameter(problem, "noise_ns", NULL, own_ns, err);
}
