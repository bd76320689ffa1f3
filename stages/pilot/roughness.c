#include "pilot/roughness.h"

#include "core/random.h"
#include "pilot/batches.h"
#include "pilot/members.h"

#include <gsl/gsl_statistics_double.h>

/* The scatter needs many quick solves; the mean needs the accuracy of traced rays. */
enum { SOLVED = 384, TRACED = 64, SHARE = 16 };
static const double DONE = 0.4;

typedef struct {
    const pilot_likelihood *likelihood;
    pilot_draws draws;
    double *curved_ns, *bending_ns; /* [member][pick] */
} probe;

/* What the fitted rays give for a member, less the baseline member's part in a matched pick, whose
 * baseline residual holds that member's roughness already. */
static double linear_ns(const pilot_linear *model, size_t member, const float *slowness_ns_m,
                        size_t ray)
{
    double sum = linear_along(model, ray, slowness_ns_m);
    if (model->base_members > 0 && model->seen[ray].matched)
        sum += model->fixed_scatter_ns[member % model->base_members * model->count + ray];
    return sum;
}

static void solve_member(void *context, size_t member, int worker)
{
    const probe *job = context;
    const pilot_linear *model = job->likelihood->model;
    const float *ground = job->draws.slowness_ns_m + member * model->nodes;
    float *time_ns = job->likelihood->workspaces[worker].time_ns;
    double *curved_ns = job->curved_ns + member * model->count;
    double *bending_ns = job->bending_ns + member * model->count;
    double range_m;
    double log_density;
    const rung *at =
        likelihood_propose(job->likelihood, job->draws.scores + member * (model->task->pilots + 1),
                           worker, &range_m, &log_density);
    likelihood_bending(job->likelihood, at, worker);
    for (size_t i = 0; i < model->count; i++)
        bending_ns[i] = time_ns[i];
    /* The bending that the parameters cause is the likelihood's business, and is no scatter. */
    eikonal_solve(model->solvers[worker], ground, time_ns);
    for (size_t i = 0; i < model->count; i++)
        curved_ns[i] = time_ns[i] - linear_ns(model, member, ground, i) - bending_ns[i];
    if (model->base_members == 0)
        return;
    eikonal_solve(model->solvers[worker], linear_baseline(model, member), time_ns);
    for (size_t i = 0; i < model->count; i++)
        curved_ns[i] -= model->seen[i].matched ? time_ns[i] : 0;
}

static void centre_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const probe *job = context;
    size_t count = job->likelihood->model->count;
    for (size_t i = strip * LINEAR_STRIP; i < count && i < (strip + 1) * LINEAR_STRIP; i++) {
        job->likelihood->usual_bending_ns[i] =
            (float)gsl_stats_mean(job->bending_ns + i, count, SOLVED);
        double mean_ns = gsl_stats_mean(job->curved_ns + i, count, SOLVED);
        for (size_t member = 0; member < SOLVED; member++)
            job->curved_ns[member * count + i] -= mean_ns;
    }
}

static void measure_scatter(probe *job)
{
    pilot_linear *model = job->likelihood->model;
    pool_run(model->task->input->threads, SOLVED, solve_member, job);
    model->task->output->figures.forward_solves += (model->base_members > 0 ? 3 : 2) * SOLVED;
    pool_run(model->task->input->threads, linear_strips(model), centre_strip, job);
    model->curved_members = SOLVED;
    model->curved_ns = job->curved_ns;
}

/* One past the last member is the baseline's mean ground, whose times count the other way. */
static bool trace_member(void *context, size_t member, int worker, error *err)
{
    const probe *job = context;
    const pilot_linear *model = job->likelihood->model;
    float *time_ns = job->likelihood->workspaces[worker].time_ns;
    double *rough_ns = job->bending_ns + member * model->count;
    const float *ground = job->draws.slowness_ns_m + member * model->nodes;
    bool last = member == TRACED;
    if (!last && !eikonal_trace(model->solvers[worker], ground, time_ns, NULL, err))
        return false;
    for (size_t i = 0; !last && i < model->count; i++)
        rough_ns[i] = (time_ns[i] - linear_ns(model, member, ground, i)) / TRACED;
    if (model->base_members == 0)
        return true;
    const float *baseline = last ? model->base_ns_m : linear_baseline(model, member);
    if (!eikonal_trace(model->solvers[worker], baseline, time_ns, NULL, err))
        return false;
    for (size_t i = 0; i < model->count; i++)
        if (model->seen[i].matched)
            rough_ns[i] += last ? time_ns[i] : -time_ns[i] / TRACED;
    return true;
}

/* It borrows `bending_ns`, which is all zero until then. */
static bool measure_mean(probe *job, error *err)
{
    pilot_linear *model = job->likelihood->model;
    pilot_problem *task = model->task;
    if (!batches_run(task->input, (batch_loop){"simulating", DONE, TRACED + 1, SHARE}, trace_member,
                     job, err))
        return false;
    task->output->figures.forward_solves += model->base_members > 0 ? 2 * TRACED + 1 : TRACED;
    for (size_t i = 0; i < model->count; i++) {
        model->seen[i].rough_ns = linear_along(model, i, model->slowness_ns_m) - model->time_ns[i];
        for (size_t member = 0; member <= TRACED; member++)
            model->seen[i].rough_ns += job->bending_ns[member * model->count + i];
    }
    return linear_trace(model, err);
}

bool roughness_allow(pilot_likelihood *likelihood, error *err)
{
    const pilot_linear *model = likelihood->model;
    pilot_problem *task = model->task;
    size_t values = SOLVED * (task->pilots + 1);
    arena heap = {0};
    probe job = {.likelihood = likelihood,
                 .draws = {SOLVED, ARENA_NEW(&heap, double, values),
                           ARENA_NEW(&heap, float, (SOLVED * model->nodes)),
                           ARENA_NEW(&heap, float, SOLVED),
                           ARENA_NEW(&heap, float, (SOLVED * task->delays.knots))},
                 .curved_ns = ARENA_NEW(&task->heap, double, (SOLVED * model->count)),
                 .bending_ns = ARENA_NEW(&heap, double, (SOLVED * model->count))};
    bool ok = (!heap.failed && job.curved_ns) || FAIL_MEMORY(err);
    uint64_t seed = random_derive(task->seed, SEED_ROUGHNESS);
    random_stream stream = random_start(seed, SOLVED);
    for (size_t i = 0; ok && i < values; i++)
        job.draws.scores[i] = random_normal(&stream);
    ok = ok && pilot_draw(likelihood, seed, &job.draws, DONE, err) && measure_mean(&job, err);
    if (ok)
        measure_scatter(&job);
    arena_free(&heap);
    return ok && likelihood_refresh(likelihood, DONE, err);
}
