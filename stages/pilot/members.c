#include "pilot/members.h"

#include "core/random.h"

#include <cblas.h>
#include <string.h>

enum { ROUGHNESS_MEMBERS = 64, BATCH = 64 };

typedef struct {
    const pilot_likelihood *likelihood;
    uint64_t seed;
    const double *scores;
    size_t first; /* of the batch */
    float *slowness_ns_m, *range_m, *delay_ns;
    double *sizes; /* [worker][mode] */
} drawing;

/* Leaves a simulation in `field`, and in `miss_ns` what it and a draw of the errors leave of the
 * data. Conditioning on that gives a draw of the posterior. */
static void draw_unconditioned(const pilot_linear *model, const rung *at, size_t member,
                               random_stream *stream, const pilot_workspace *space, double *sizes)
{
    const pilot_problem *task = model->task;
    for (size_t node = 0; node < model->nodes; node++)
        space->field[node] = (float)random_normal(stream);
    for (size_t i = 0; i < task->pilots; i++)
        space->field[task->pilot_node[i]] = (float)space->values[i];
    sgs_simulate(&task->path, at->kriging, space->field);
    for (size_t node = 0; node < model->nodes; node++)
        space->scores[node] = model->scale_ns_m[node] * space->field[node];
    for (size_t i = 0; i < model->count; i++) {
        space->miss_ns[i] = model->data_ns[i] - linear_along(model, i, space->scores) -
                            sqrt(linear_noise_ns2(model, i)) * random_normal(stream);
        if (model->base_members > 0)
            space->miss_ns[i] -= model->scatter_ns[member % model->base_members * model->count + i];
    }
    for (size_t mode = 0; mode < model->modes.count; mode++)
        sizes[mode] = model->modes.sd_ns[mode] * random_normal(stream);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)model->modes.count, (int)model->count, -1,
                model->mode_ns, (int)model->count, sizes, 1, 1, space->miss_ns, 1);
}

static void condition_delays(const pilot_linear *model, size_t member, const double *sizes,
                             const double *pull, float *delay_ns)
{
    const pilot_problem *task = model->task;
    size_t knots = task->delays.knots;
    if (model->base_members > 0)
        memcpy(delay_ns, task->past->baseline.delay_ns + member % model->base_members * knots,
               knots * sizeof *delay_ns);
    for (size_t mode = 0; mode < model->modes.count; mode++) {
        double pulled =
            cblas_ddot((int)model->count, model->mode_ns + mode * model->count, 1, pull, 1);
        double size = sizes[mode] + pow(model->modes.sd_ns[mode], 2) * pulled;
        cblas_saxpy((int)knots, (float)size, model->modes.pattern + mode * knots, 1, delay_ns, 1);
    }
}

static const float *baseline_of(const pilot_linear *model, size_t member)
{
    return model->task->past->baseline.slowness_ns_m + member % model->base_members * model->nodes;
}

static void draw_member(void *context, size_t item, int worker)
{
    const drawing *job = context;
    const pilot_linear *model = job->likelihood->model;
    const pilot_problem *task = model->task;
    const pilot_workspace *space = &job->likelihood->workspaces[worker];
    size_t member = job->first + item;
    double *sizes = job->sizes + (size_t)worker * model->modes.count;
    double range_m;
    double log_density;
    const rung *at = likelihood_propose(job->likelihood, job->scores + member * (task->pilots + 1),
                                        worker, &range_m, &log_density);
    job->range_m[member] = (float)range_m;
    random_stream stream = random_start(job->seed, member);
    draw_unconditioned(model, at, member, &stream, space, sizes);
    likelihood_condition(model, at, space);
    condition_delays(model, member, sizes, space->miss_ns,
                     job->delay_ns + member * task->delays.knots);
    for (size_t node = 0; node < model->nodes; node++) {
        float slowness = model->trend_ns_m[node] + model->scale_ns_m[node] * space->field[node];
        if (model->base_members > 0)
            slowness += baseline_of(model, member)[node] - model->base_ns_m[node];
        job->slowness_ns_m[member * model->nodes + node] = no_faster_than_air(slowness);
    }
}

static bool draw_members(drawing *job, size_t count, double done, error *err)
{
    const pilot_linear *model = job->likelihood->model;
    const method_input *input = model->task->input;
    job->sizes = ARENA_NEW(&model->task->heap, double,
                           (size_t)pool_size(input->threads) * model->modes.count);
    if (model->task->heap.failed)
        return FAIL_MEMORY(err);
    for (job->first = 0; job->first < count; job->first += BATCH) {
        if (!progress_report(input->watcher, "simulating", done, err))
            return false;
        pool_run(input->threads, count - job->first < BATCH ? count - job->first : BATCH,
                 draw_member, job);
    }
    return true;
}

bool members_simulate(const pilot_likelihood *likelihood, const double *scores, float *range_m,
                      float *delay_ns, error *err)
{
    pilot_problem *task = likelihood->model->task;
    if (!pilot_ensemble(task, err))
        return false;
    drawing job = {.likelihood = likelihood,
                   .seed = random_derive(task->seed, SEED_SIMULATION),
                   .scores = scores,
                   .slowness_ns_m = task->output->ground.slowness_ns_m};
    job.range_m = range_m;
    job.delay_ns = delay_ns;
    return draw_members(&job, task->output->ground.members, 0.9, err);
}

/* Adds `share` of the traced times to the roughness of every pick, or of the matched alone. */
static bool add_traced(pilot_linear *model, const float *slowness_ns_m, double share, bool all,
                       float *time_ns, error *err)
{
    if (!eikonal_trace(model->solvers[0], slowness_ns_m, time_ns, NULL, err))
        return false;
    model->task->output->figures.forward_solves++;
    for (size_t i = 0; i < model->count; i++)
        if (all || model->seen[i].matched)
            model->seen[i].rough_ns += share * time_ns[i];
    return true;
}

/* A matched pick's baseline residual holds the baseline's roughness already. */
static bool add_roughness(pilot_linear *model, size_t member, const float *slowness_ns_m,
                          float *time_ns, error *err)
{
    const double share = 1.0 / ROUGHNESS_MEMBERS;
    if (!add_traced(model, slowness_ns_m, share, true, time_ns, err) ||
        (model->base_members > 0 &&
         !add_traced(model, baseline_of(model, member), -share, false, time_ns, err)))
        return false;
    for (size_t i = 0; i < model->count; i++) {
        double linear_ns = model->time_ns[i] + linear_along(model, i, slowness_ns_m) -
                           linear_along(model, i, model->slowness_ns_m);
        if (model->seen[i].matched)
            linear_ns += model->fixed_scatter_ns[member % model->base_members * model->count + i];
        model->seen[i].rough_ns -= share * linear_ns;
    }
    return true;
}

bool members_allow_for_roughness(pilot_likelihood *likelihood, error *err)
{
    pilot_linear *model = likelihood->model;
    pilot_problem *task = model->task;
    size_t values = ROUGHNESS_MEMBERS * (task->pilots + 1);
    double *scores = ARENA_NEW(&task->heap, double, values);
    drawing job = {
        .likelihood = likelihood,
        .seed = random_derive(task->seed, SEED_ROUGHNESS),
        .scores = scores,
        .slowness_ns_m = ARENA_NEW(&task->heap, float, (ROUGHNESS_MEMBERS * model->nodes)),
        .range_m = ARENA_NEW(&task->heap, float, ROUGHNESS_MEMBERS),
        .delay_ns = ARENA_NEW(&task->heap, float, (ROUGHNESS_MEMBERS * task->delays.knots)),
    };
    random_stream stream = random_start(job.seed, ROUGHNESS_MEMBERS);
    for (size_t i = 0; scores && i < values; i++)
        scores[i] = random_normal(&stream);
    float *time_ns = likelihood->workspaces[0].time_ns;
    bool ok = draw_members(&job, ROUGHNESS_MEMBERS, 0.45, err) &&
              (!task->past || add_traced(model, model->base_ns_m, 1, false, time_ns, err));
    for (size_t member = 0; ok && member < ROUGHNESS_MEMBERS; member++)
        ok = progress_report(task->input->watcher, "simulating", 0.47, err) &&
             add_roughness(model, member, job.slowness_ns_m + member * model->nodes, time_ns, err);
    return ok && linear_trace(model, err) && likelihood_refresh(likelihood, err);
}
