#include "pilot/conclude.h"

#include "pilot/report.h"

#include <gsl/gsl_statistics_float.h>

/* The start holds for the baseline's mean ground, and each member shifts it by its own. */
static void start_values(const pilot_linear *model, size_t pilot, float *eps)
{
    const pilot_problem *task = model->task;
    const ensemble *ground = &task->output->ground;
    size_t node = (size_t)task->pilot_node[pilot];
    for (size_t member = 0; member < ground->members; member++) {
        double probability = ((double)member + 0.5) / (double)ground->members;
        double slowness = slowness_of(density_quantile(&task->start[pilot], probability)) +
                          ground->baseline_ns_m[member * model->nodes + node] -
                          model->base_ns_m[node];
        eps[member] = (float)eps_of(no_faster_than_air((float)slowness));
    }
}

static bool describe(const pilot_linear *model, const float *range_m, pilot_findings *found,
                     error *err)
{
    pilot_problem *task = model->task;
    const ensemble *ground = &task->output->ground;
    distribution *posterior = ARENA_NEW(&task->heap, distribution, task->pilots + 1);
    distribution *memory = ARENA_NEW(&task->heap, distribution, task->pilots + 1);
    float *eps = ARENA_NEW(&task->heap, float, ground->members);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    found->posterior = posterior;
    found->memory = memory;
    bool ok = true;
    for (size_t i = 0; ok && i < task->pilots; i++) {
        const float *slowness = ground->slowness_ns_m + task->pilot_node[i];
        for (size_t member = 0; member < ground->members; member++)
            eps[member] = (float)eps_of(slowness[member * model->nodes]);
        ok = distribution_of(eps, NULL, ground->members, &posterior[i], err);
        if (ok && task->past) {
            start_values(model, i, eps);
            ok = distribution_of(eps, NULL, ground->members, &memory[i], err);
        }
    }
    memory[task->pilots] = density_describe(&task->start[task->pilots]);
    return ok && distribution_of(range_m, NULL, ground->members, &posterior[task->pilots], err);
}

static void describe_errors(const pilot_linear *model, const float *delay_ns)
{
    const pilot_problem *task = model->task;
    method_output *output = task->output;
    double noise_ns = sqrt(model->noise_ns2);
    output->errors.noise_ns = noise_ns;
    if (task->past) {
        /* The difference of two picks has the noise of both. */
        noise_ns = fmax(noise_ns / M_SQRT2, task->input->errors->noise_floor_ns);
        output->errors.noise_ns = fmax(noise_ns, task->past->baseline.noise_ns);
    }
    output->figures.noise_ns = noise_ns;
    output->figures.time_zero_ns =
        gsl_stats_float_mean(delay_ns, task->delays.knots, output->ground.members);
}

bool pilot_conclude(const pilot_linear *model, const float *range_m, const float *delay_ns,
                    error *err)
{
    pilot_findings found = {.delay_ns = delay_ns};
    describe_errors(model, delay_ns);
    return describe(model, range_m, &found, err) && pilot_report(model->task, &found, err);
}
