/* A point is the noise, and then the scores that likelihood_propose takes. In those the posterior
 * is near the standard normal, so the chains need next to no burn-in. */
#include "pilot/markov.h"

#include "pilot/members.h"
#include "pilot/noise.h"
#include "pilot/roughness.h"
#include "sample/columns.h"

#include <string.h>

enum { GIBBS_EVERY = 16 }; /* steps */

typedef struct {
    chained_problem *problem;
    pilot_likelihood likelihood;
    noise_model noise;
    size_t scores;
    double **own_scores;   /* for each worker */
    double *member_scores; /* [member][score] */
    float *noise_ns;       /* for each member */
    float *eps;            /* [member][pilot] */
} sampler;

/* The sd of the logarithm of a variance that so many picks give. */
static double noise_unit(const sampler *work)
{
    return sqrt(2 / (double)work->problem->model.count);
}

static double noise_ratio(const sampler *work, const float *point)
{
    return exp(noise_unit(work) * point[0]);
}

/* At the fitted noise. The proposal's density over that of the scores is the map's Jacobian. */
static double observe(const sampler *work, int worker, const float *point, const rung **at)
{
    double *scores = work->own_scores[worker];
    double squares = 0;
    for (size_t i = 0; i < work->scores; i++) {
        scores[i] = point[i + 1];
        squares += scores[i] * scores[i];
    }
    double range_m;
    double log_proposal;
    *at = likelihood_propose(&work->likelihood, scores, worker, &range_m, &log_proposal);
    return noise_observe(&work->noise, *at, worker) - log_proposal - squares / 2;
}

static double noise_terms(const sampler *work, const rung *at, int worker, const float *point)
{
    double ratio = noise_ratio(work, point);
    return noise_log_gain(&work->noise, at, worker, ratio) + noise_log_prior(&work->noise, ratio);
}

static double log_density(void *context, walk_seat seat, const float *point)
{
    const rung *at;
    double fitted = observe(context, seat.worker, point, &at);
    return fitted + noise_terms(context, at, seat.worker, point);
}

static double redraw_noise(void *context, walk_seat seat, float *point, random_stream *stream)
{
    const sampler *work = context;
    const rung *at;
    double fitted = observe(work, seat.worker, point, &at);
    double ratio = noise_redraw(&work->noise, at, seat.worker, noise_ratio(work, point), stream);
    point[0] = (float)(log(ratio) / noise_unit(work));
    return fitted + noise_terms(work, at, seat.worker, point);
}

static bool inspect(void *context, const float *draws, mixing *worst, error *err)
{
    const sampler *work = context;
    chained_problem *problem = work->problem;
    const pilot_problem *task = &problem->task;
    size_t members = (size_t)task->options->members;
    size_t chains = (size_t)problem->options.chains;
    for (size_t member = 0; member < members; member++) {
        const float *point = draws + member * (work->scores + 1);
        work->noise_ns[member] = (float)sqrt(problem->model.noise_ns2 * noise_ratio(work, point));
        for (size_t i = 0; i < work->scores; i++)
            work->member_scores[member * work->scores + i] = point[i + 1];
    }
    float *slowness_ns_m = task->output->ground.slowness_ns_m;
    memset(problem->delay_ns, 0, members * task->delays.knots * sizeof(float));
    const pilot_draws grounds = {members, work->member_scores, slowness_ns_m, problem->range_m,
                                 problem->delay_ns};
    if (!pilot_draw(&work->likelihood, random_derive(task->seed, SEED_SIMULATION), &grounds, 1,
                    err))
        return false;
    for (size_t i = 0; i < members * task->pilots; i++)
        work->eps[i] = (float)eps_of(slowness_ns_m[i / task->pilots * problem->model.nodes +
                                                   (size_t)task->pilot_node[i % task->pilots]]);
    return mixing_of_columns(work->eps, members / chains, chains, task->pilots,
                             task->input->threads, worst, err) &&
           chained_inspect_cells(problem, worst, err);
}

/* The posterior rows are those of the pilot points in order, and then the range's. */
static bool attach_draws(const sampler *work, error *err)
{
    const pilot_problem *task = &work->problem->task;
    method_output *output = task->output;
    size_t index = 0;
    for (size_t row = 0; row < output->parameter_count; row++) {
        if (output->parameters[row].stage != STAGE_POSTERIOR)
            continue;
        float *draws = ARENA_NEW(&output->heap, float, output->ground.members);
        if (!draws)
            return FAIL_MEMORY(err);
        for (size_t member = 0; member < output->ground.members; member++)
            draws[member] = index < task->pilots ? work->eps[member * task->pilots + index]
                                                 : work->problem->range_m[member];
        output->parameters[row].draws = draws;
        index++;
    }
    return true;
}

bool pilot_sample_by_chains(chained_problem *problem, error *err)
{
    pilot_problem *task = &problem->task;
    size_t members = (size_t)task->options->members;
    size_t workers = (size_t)pool_size(task->input->threads);
    sampler work = {problem, .scores = task->pilots + 1};
    work.own_scores = ARENA_NEW(&task->heap, double *, workers);
    for (size_t worker = 0; work.own_scores && worker < workers; worker++)
        work.own_scores[worker] = ARENA_NEW(&task->heap, double, work.scores);
    work.member_scores = ARENA_NEW(&task->heap, double, (members * work.scores));
    work.noise_ns = ARENA_NEW(&task->heap, float, members);
    work.eps = ARENA_NEW(&task->heap, float, (members * task->pilots));
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    const walk_target target = {work.scores + 1, 1,       log_density,
                                redraw_noise,    inspect, .context = &work};
    const walk_plan moves = {WALK_METROPOLIS, .leading_every = GIBBS_EVERY};
    walk_result result;
    return pilot_ensemble(task, err) && likelihood_start(&problem->model, &work.likelihood, err) &&
           roughness_allow(&work.likelihood, err) &&
           noise_start(&work.likelihood, &work.noise, err) &&
           chained_walk(problem, &target, moves, &result, err) &&
           chained_conclude(problem, work.noise_ns, err) && attach_draws(&work, err) &&
           chained_add_noise(problem, work.noise_ns, err);
}
