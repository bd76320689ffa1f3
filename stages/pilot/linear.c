#include "pilot/linear.h"

#include <cblas.h>
#include <string.h>

static const double OUTLIER_NS2 = 1e4;

double linear_along(const pilot_linear *model, size_t ray, const float *values)
{
    const ray_paths *rays = &model->rays;
    double sum = 0;
    for (size_t k = rays->start[ray]; k < rays->start[ray + 1]; k++)
        sum += rays->length_m[k] * values[rays->node[k]];
    return sum;
}

double linear_noise_ns2(const pilot_linear *model, size_t ray)
{
    const observation *seen = &model->seen[ray];
    return model->noise_ns2 * seen->shape + seen->extra_ns2 + (seen->outlier ? OUTLIER_NS2 : 0);
}

const float *linear_baseline(const pilot_linear *model, size_t member)
{
    const baseline_record *base = &model->task->past->baseline;
    return base->slowness_ns_m + member % base->members * model->nodes;
}

static void scatter_member(void *context, size_t member, int worker)
{
    (void)worker;
    const pilot_linear *model = context;
    const float *ground = linear_baseline(model, member);
    const ray_paths *rays = &model->rays;
    for (size_t i = 0; i < model->count; i++) {
        float sum = model->fixed_scatter_ns[member * model->count + i];
        for (size_t k = rays->start[i]; k < rays->start[i + 1]; k++)
            sum += rays->length_m[k] * (ground[rays->node[k]] - model->base_ns_m[rays->node[k]]);
        model->scatter_ns[member * model->count + i] = sum;
    }
}

bool linear_trace(pilot_linear *model, error *err)
{
    if (!eikonal_trace(model->tracer, model->slowness_ns_m, model->time_ns, &model->rays, err))
        return false;
    model->task->output->figures.forward_solves++;
    for (size_t i = 0; i < model->count; i++)
        model->data_ns[i] = model->picks[i].time_ns - model->seen[i].known_ns -
                            model->seen[i].rough_ns - model->time_ns[i] +
                            linear_along(model, i, model->slowness_ns_m) -
                            linear_along(model, i, model->trend_ns_m);
    for (size_t i = 0; i < model->count; i++) {
        double length_m = 0;
        for (size_t k = model->rays.start[i]; k < model->rays.start[i + 1]; k++)
            length_m += model->rays.length_m[k];
        model->mode_ns[MODE_LEVEL * model->count + i] = length_m;
    }
    pool_run(model->task->input->threads, model->base_members, scatter_member, model);
    return true;
}

typedef struct {
    const pilot_linear *model;
    const sgs_kriging *kriging;
    double *response;
    size_t first_node; /* of the block */
} simulating;

static size_t strip_width(const pilot_linear *model, size_t first)
{
    return model->count - first < LINEAR_STRIP ? model->count - first : LINEAR_STRIP;
}

/* The derivatives of some picks by the simulation's scores and pilot values. */
static void sense_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const simulating *job = context;
    const pilot_linear *model = job->model;
    const pilot_problem *task = model->task;
    const ray_paths *rays = &model->rays;
    size_t first = strip * LINEAR_STRIP;
    size_t width = strip_width(model, first);
    float *sensitivity = model->sensitivity + first * model->nodes;
    memset(sensitivity, 0, model->nodes * width * sizeof *sensitivity);
    for (size_t i = 0; i < width; i++)
        for (size_t k = rays->start[first + i]; k < rays->start[first + i + 1]; k++)
            sensitivity[(size_t)rays->node[k] * width + i] =
                rays->length_m[k] * model->scale_ns_m[rays->node[k]];
    sgs_adjoint(&task->path, job->kriging, width, sensitivity);
    for (size_t pilot = 0; pilot < task->pilots; pilot++) {
        float *row = sensitivity + (size_t)task->pilot_node[pilot] * width;
        for (size_t i = 0; i < width; i++) {
            job->response[pilot * model->count + first + i] = row[i];
            row[i] = 0;
        }
    }
}

static size_t block_rows(const simulating *job)
{
    size_t left = job->model->nodes - job->first_node;
    return left < LINEAR_BLOCK_ROWS ? left : LINEAR_BLOCK_ROWS;
}

static void copy_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const simulating *job = context;
    const pilot_linear *model = job->model;
    size_t first = strip * LINEAR_STRIP;
    size_t width = strip_width(model, first);
    const float *from = model->sensitivity + first * model->nodes + job->first_node * width;
    for (size_t row = 0; row < block_rows(job); row++)
        for (size_t i = 0; i < width; i++)
            model->block[row * model->count + first + i] = from[row * width + i];
}

void linear_simulation(pilot_linear *model, const sgs_kriging *kriging, double *scatter,
                       double *response)
{
    pool *threads = model->task->input->threads;
    size_t strips = linear_strips(model);
    simulating job = {.model = model, .kriging = kriging};
    job.response = response;
    pool_run(threads, strips, sense_strip, &job);
    for (; job.first_node < model->nodes; job.first_node += LINEAR_BLOCK_ROWS) {
        pool_run(threads, strips, copy_strip, &job);
        square_add_gram(model->count, scatter, job.first_node > 0, 1, block_rows(&job),
                        model->block, threads);
    }
}

static void add_gram(const pilot_linear *model, size_t count, const double *rows, double factor,
                     double *square)
{
    square_add_gram(model->count, square, 1, factor, count, rows, model->task->input->threads);
}

void linear_add_errors(pilot_linear *model, double *covariance)
{
    size_t count = model->count;
    for (size_t mode = 0; mode < model->modes.count; mode++)
        for (size_t i = 0; i < count; i++)
            model->block[mode * count + i] =
                model->modes.sd_ns[mode] * model->mode_ns[mode * count + i];
    add_gram(model, model->modes.count, model->block, 1, covariance);
    if (model->base_members > 0)
        add_gram(model, model->base_members, model->scatter_ns, 1 / (double)model->base_members,
                 covariance);
    if (model->curved_members > 0)
        add_gram(model, model->curved_members, model->curved_ns, 1 / (double)model->curved_members,
                 covariance);
    for (size_t i = 0; i < count; i++)
        covariance[i * count + i] += linear_noise_ns2(model, i);
}

double linear_mode_size(const pilot_linear *model, size_t mode, const double *pull)
{
    return pow(model->modes.sd_ns[mode], 2) *
           cblas_ddot((int)model->count, model->mode_ns + mode * model->count, 1, pull, 1);
}

void linear_pull(const pilot_linear *model, const sgs_kriging *kriging, const double *pull,
                 float *scores)
{
    const ray_paths *rays = &model->rays;
    memset(scores, 0, model->nodes * sizeof *scores);
    for (size_t i = 0; i < model->count; i++)
        for (size_t k = rays->start[i]; k < rays->start[i + 1]; k++)
            scores[rays->node[k]] += (float)pull[i] * rays->length_m[k];
    for (size_t node = 0; node < model->nodes; node++)
        scores[node] *= model->scale_ns_m[node];
    sgs_adjoint(&model->task->path, kriging, 1, scores);
}
