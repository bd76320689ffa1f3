#include "pilot/refined.h"

#include "core/random.h"
#include "pilot/fit.h"
#include "pilot/members.h"
#include "pilot/report.h"
#include "pilot/roughness.h"
#include "sample/rounds.h"
#include "sample/weights.h"

#include <gsl/gsl_statistics_float.h>
#include <string.h>

static const double ENOUGH_SHARE = 0.25; /* of the samples, effective */

static double log_weight(void *context, const double *scores, int worker)
{
    const pilot_likelihood *likelihood = context;
    double range_m;
    double log_proposal;
    const rung *at = likelihood_propose(likelihood, scores, worker, &range_m, &log_proposal);
    return likelihood_log_posterior(likelihood, at, worker) - log_proposal;
}

/* Resamples the last round into scores[member][parameter]. */
static bool weigh(pilot_likelihood *likelihood, size_t samples, int most_rounds, double *scores,
                  error *err)
{
    pilot_problem *task = likelihood->model->task;
    method_output *output = task->output;
    size_t parameters = task->pilots + 1;
    size_t members = (size_t)task->options->members;
    rounds_task job = {.dimensions = (int)parameters,
                       .log_ratio = log_weight,
                       .context = likelihood,
                       .samples = samples,
                       .most_rounds = most_rounds,
                       .enough_ess = ENOUGH_SHARE * (double)samples,
                       .seed = random_derive(task->seed, SEED_SOBOL),
                       .threads = task->input->threads,
                       .watcher = task->input->watcher,
                       .progress_from = 0.5,
                       .progress_to = 0.9};
    size_t *chosen = ARENA_NEW(&task->heap, size_t, members);
    rounds_result last;
    if (!rounds_sample(&job, &task->heap, &last, err))
        return false;
    output->figures.ess = last.ess;
    output->figures.forward_solves += last.rounds * (long)samples;
    weights_resample(last.weight, last.count, random_derive(task->seed, SEED_RESAMPLE), members,
                     chosen);
    for (size_t member = 0; member < members; member++)
        memcpy(scores + member * parameters, last.point + chosen[member] * parameters,
               parameters * sizeof *scores);
    return bundle_add(&output->details, "round_ess", BUNDLE_DOUBLE, 1, (size_t)last.rounds,
                      last.round_ess) ||
           FAIL_MEMORY(err);
}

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

static bool sample(pilot_linear *model, size_t samples, int most_rounds, error *err)
{
    pilot_problem *task = model->task;
    size_t members = (size_t)task->options->members;
    if (!pilot_ensemble(task, err))
        return false;
    pilot_draws draws = {members, ARENA_NEW(&task->heap, double, (members * (task->pilots + 1))),
                         task->output->ground.slowness_ns_m, ARENA_NEW(&task->heap, float, members),
                         ARENA_NEW(&task->heap, float, (members * task->delays.knots))};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    pilot_likelihood likelihood;
    pilot_findings found = {.delay_ns = draws.delay_ns};
    if (!likelihood_start(model, &likelihood, err) || !roughness_allow(&likelihood, err) ||
        !weigh(&likelihood, samples, most_rounds, draws.scores, err) ||
        !pilot_draw(&likelihood, random_derive(task->seed, SEED_SIMULATION), &draws, 0.9, err) ||
        !describe(model, draws.range_m, &found, err))
        return false;
    describe_errors(model, draws.delay_ns);
    return pilot_report(task, &found, err);
}

bool pilot_sample_in_rounds(pilot_problem *task, size_t samples, int most_rounds, error *err)
{
    pilot_linear model;
    bool ok = linear_start(task, &model, err) && pilot_fit(&model, err) &&
              sample(&model, samples, most_rounds, err);
    linear_free(&model);
    return ok;
}
