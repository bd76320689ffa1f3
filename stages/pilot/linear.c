#include "pilot/linear.h"

#include <cblas.h>
#include <lapacke.h>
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
    int size, count;
    double factor;
    const double *rows;
    double *square;
} gram;

enum { GRAM_STRIP = 96 };

static void gram_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const gram *job = context;
    int first = (int)strip * GRAM_STRIP;
    int height = job->size - first < GRAM_STRIP ? job->size - first : GRAM_STRIP;
    cblas_dgemm(CblasRowMajor, CblasTrans, CblasNoTrans, height, job->size - first, job->count,
                job->factor, job->rows + first, job->size, job->rows + first, job->size, 1,
                job->square + (size_t)first * (size_t)job->size + first, job->size);
}

/* square += factor x transpose(rows) x rows, in the same strips on any number of threads. */
static void add_gram(const pilot_linear *model, size_t count, const double *rows, double factor,
                     double *square)
{
    gram job = {(int)model->count, (int)count, factor, rows, NULL};
    job.square = square;
    pool_run(model->task->input->threads, (model->count + GRAM_STRIP - 1) / GRAM_STRIP, gram_strip,
             &job);
}

void linear_simulation(pilot_linear *model, const sgs_kriging *kriging, double *scatter,
                       double *response)
{
    const pilot_problem *task = model->task;
    const ray_paths *rays = &model->rays;
    size_t count = model->count;
    float *sensitivity = model->sensitivity;
    memset(sensitivity, 0, model->nodes * count * sizeof *sensitivity);
    for (size_t i = 0; i < count; i++)
        for (size_t k = rays->start[i]; k < rays->start[i + 1]; k++)
            sensitivity[(size_t)rays->node[k] * count + i] =
                rays->length_m[k] * model->scale_ns_m[rays->node[k]];
    sgs_adjoint(&task->path, kriging, count, sensitivity);
    for (size_t pilot = 0; pilot < task->pilots; pilot++) {
        float *row = sensitivity + (size_t)task->pilot_node[pilot] * count;
        for (size_t i = 0; i < count; i++) {
            response[pilot * count + i] = row[i];
            row[i] = 0;
        }
    }
    memset(scatter, 0, count * count * sizeof *scatter);
    for (size_t first = 0; first < model->nodes; first += LINEAR_BLOCK_ROWS) {
        size_t rows = (size_t)fmin((double)(model->nodes - first), LINEAR_BLOCK_ROWS);
        for (size_t i = 0; i < rows * count; i++)
            model->block[i] = sensitivity[first * count + i];
        add_gram(model, rows, model->block, 1, scatter);
    }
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

/* The upper triangle by rows is LAPACK's lower one by columns, which needs no copy. */
bool linear_factor(size_t size, double *matrix, error *err)
{
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, matrix, (int)size) == 0 ||
           FAIL(err, ERROR_NUMERIC, "the covariance of the picks is not positive definite");
}

void linear_whiten(size_t size, const double *factor, double *vector)
{
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)size, factor, (int)size,
                vector, 1);
}

void linear_solve(size_t size, const double *factor, double *vector)
{
    linear_whiten(size, factor, vector);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)size, factor, (int)size,
                vector, 1);
}

double linear_level_ns_m(const pilot_linear *model, const double *pull)
{
    return pow(model->modes.sd_ns[MODE_LEVEL], 2) *
           cblas_ddot((int)model->count, model->mode_ns + MODE_LEVEL * model->count, 1, pull, 1);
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
