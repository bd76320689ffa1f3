#include "pilot/refined.h"

#include "core/random.h"
#include "pilot/conclude.h"
#include "pilot/fit.h"
#include "pilot/members.h"
#include "pilot/roughness.h"
#include "sample/rounds.h"
#include "sample/weights.h"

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
    return likelihood_start(model, &likelihood, err) && roughness_allow(&likelihood, err) &&
           weigh(&likelihood, samples, most_rounds, draws.scores, err) &&
           pilot_draw(&likelihood, random_derive(task->seed, SEED_SIMULATION), &draws, 0.9, err) &&
           pilot_conclude(model, draws.range_m, draws.delay_ns, err);
}

bool pilot_sample_in_rounds(pilot_problem *task, size_t samples, int most_rounds, error *err)
{
    pilot_linear model;
    bool ok = linear_start(task, &model, err) && pilot_fit(&model, err) &&
              sample(&model, samples, most_rounds, err);
    linear_free(&model);
    return ok;
}
