#include "pilot/members.h"

#include "core/random.h"
#include "pilot/batches.h"

#include <cblas.h>
#include <string.h>

enum { SHARE = 64 };

typedef struct {
    const pilot_likelihood *likelihood;
    uint64_t seed;
    const pilot_draws *draws;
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
        if (model->curved_members > 0)
            space->miss_ns[i] -=
                model->curved_ns[member % model->curved_members * model->count + i];
    }
    for (size_t mode = 0; mode < model->modes.count; mode++)
        sizes[mode] = model->modes.sd_ns[mode] * random_normal(stream);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)model->modes.count, (int)model->count, -1,
                model->mode_ns, (int)model->count, sizes, 1, 1, space->miss_ns, 1);
}

void pilot_condition_delays(const pilot_linear *model, size_t member, const double *sizes,
                            const double *pull, float *delay_ns)
{
    const pilot_problem *task = model->task;
    size_t knots = task->delays.knots;
    if (model->base_members > 0)
        memcpy(delay_ns, task->past->baseline.delay_ns + member % model->base_members * knots,
               knots * sizeof *delay_ns);
    for (size_t mode = 0; mode < model->modes.count; mode++) {
        double size = sizes[mode] + linear_mode_size(model, mode, pull);
        cblas_saxpy((int)knots, (float)size, model->modes.pattern + mode * knots, 1, delay_ns, 1);
    }
}

static bool draw_member(void *context, size_t member, int worker, error *err)
{
    (void)err;
    const drawing *job = context;
    const pilot_linear *model = job->likelihood->model;
    const pilot_problem *task = model->task;
    const pilot_workspace *space = &job->likelihood->workspaces[worker];
    double *sizes = job->sizes + (size_t)worker * model->modes.count;
    double range_m;
    double log_density;
    const rung *at =
        likelihood_propose(job->likelihood, job->draws->scores + member * (task->pilots + 1),
                           worker, &range_m, &log_density);
    job->draws->range_m[member] = (float)range_m;
    random_stream stream = random_start(job->seed, member);
    draw_unconditioned(model, at, member, &stream, space, sizes);
    likelihood_condition(model, at, space);
    pilot_condition_delays(model, member, sizes, space->miss_ns,
                           job->draws->delay_ns + member * task->delays.knots);
    for (size_t node = 0; node < model->nodes; node++) {
        float slowness = model->trend_ns_m[node] + (float)sizes[MODE_LEVEL] +
                         model->scale_ns_m[node] * space->field[node];
        if (model->base_members > 0)
            slowness += linear_baseline(model, member)[node] - model->base_ns_m[node];
        job->draws->slowness_ns_m[member * model->nodes + node] = no_faster_than_air(slowness);
    }
    return true;
}

bool pilot_draw(const pilot_likelihood *likelihood, uint64_t seed, const pilot_draws *draws,
                double done, error *err)
{
    const pilot_linear *model = likelihood->model;
    const method_input *input = model->task->input;
    drawing job = {.likelihood = likelihood, .seed = seed, .draws = draws};
    job.sizes = ARENA_NEW(&model->task->heap, double,
                          (size_t)pool_size(input->threads) * model->modes.count);
    if (!job.sizes)
        return FAIL_MEMORY(err);
    return batches_run(input, (batch_loop){"simulating", done, draws->count, SHARE}, draw_member,
                       &job, err);
}
