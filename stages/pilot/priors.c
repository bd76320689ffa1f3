#include "pilot/priors.h"

#include "memory/function.h"
#include "prior/mre.h"

static const double PAPER_REACH_SDS = 2; /* bounds of +- 4 for an sd of 2 */
static const double LEAST_CHANGE = 0.05; /* of a parameter's value, in a widened memory */

/* Sets the bounds of a pilot point's prior, and returns SIRT's value there. */
static double prior_bounds(const pilot_problem *task, size_t pilot, double *lower, double *upper)
{
    double mean = eps_of(task->output->sirt_ns_m[task->pilot_node[pilot]]);
    double reach = PAPER_REACH_SDS * task->options->prior_sd;
    bool tight = task->published && !task->past;
    *lower = tight ? fmax(mean - reach, 1) : task->least_eps;
    *upper = tight ? mean + reach : task->most_eps;
    return mean;
}

static void set_pilot_prior(void *context, size_t pilot, int worker)
{
    (void)worker;
    const pilot_problem *task = context;
    double lower;
    double upper;
    double mean = prior_bounds(task, pilot, &lower, &upper);
    task->prior[pilot] = task->options->prior == PRIOR_UNIFORM
                             ? density_uniform(lower, upper)
                             : mre_from_moments(lower, upper, mean, task->options->prior_sd);
}

static void set_priors(pilot_problem *task)
{
    bool uniform = task->options->prior == PRIOR_UNIFORM;
    size_t beyond = 0;
    for (size_t i = 0; i < task->pilots; i++) {
        double lower;
        double upper;
        double mean = prior_bounds(task, i, &lower, &upper);
        beyond += mean < lower - 1e-3 || mean > upper;
    }
    pool_run(task->input->threads, task->pilots, set_pilot_prior, task);
    task->prior[task->pilots] =
        uniform ? density_uniform(task->least_range_m, task->most_range_m)
                : mre_from_mean(task->least_range_m, task->most_range_m, task->sirt_range_m);
    if (beyond > 0)
        notes_add(&task->output->warnings,
                  "SIRT puts %zu of %zu pilot points outside eps_limits (%g to %g)", beyond,
                  task->pilots, task->least_eps, task->most_eps);
}

static double least_of(const pilot_problem *task, size_t index)
{
    return index < task->pilots ? task->least_eps : task->least_range_m;
}

static double most_of(const pilot_problem *task, size_t index)
{
    return index < task->pilots ? task->most_eps : task->most_range_m;
}

void pilot_remember(pilot_problem *task, size_t index, double mean, double sd, double change)
{
    density memory = memory_widened(mean, sd, change, least_of(task, index), most_of(task, index));
    task->start[index] = density_product(&memory, &task->prior[index]);
}

static double sirt_change(const pilot_problem *task, size_t index)
{
    if (index == task->pilots)
        return task->sirt_range_m - task->past->sirt_range_m;
    int node = task->pilot_node[index];
    return eps_of(task->output->sirt_ns_m[node]) - eps_of(task->past->sirt_ns_m[node]);
}

static void set_start(pilot_problem *task, size_t index)
{
    if (!task->past) {
        task->start[index] = task->prior[index];
        return;
    }
    const distribution *last = &task->past->posterior[index];
    if (task->options->memory == MEMORY_PAPER) {
        density memory = memory_as_published(last, least_of(task, index), most_of(task, index));
        task->start[index] = density_product(&memory, &task->prior[index]);
    } else {
        pilot_remember(task, index, last->mean, last->sd,
                       hypot(sirt_change(task, index), LEAST_CHANGE * last->mean));
    }
}

void pilot_set_priors(pilot_problem *task)
{
    set_priors(task);
    for (size_t i = 0; i <= task->pilots; i++)
        set_start(task, i);
}
