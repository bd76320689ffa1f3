#include "series/misfit.h"

#include "pilot/members.h"

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>

enum { STRIP = 96 };                     /* nodes */
static const double LEAST_SHARED = 0.02; /* of the fitted noise: an axis with less is left out */

/* rows[source][pick]: each independent source of shared errors, at one sd. */
static void list_sources(const misfit *errors, double *rows)
{
    const pilot_linear *model = errors->model;
    size_t modes = model->modes.count;
    for (size_t source = 0; source < modes + model->base_members; source++)
        for (size_t i = 0; i < model->count; i++)
            rows[source * model->count + i] =
                errors->weight[i] *
                (source < modes
                     ? model->modes.sd_ns[source] * model->mode_ns[source * model->count + i]
                     : model->scatter_ns[(source - modes) * model->count + i] /
                           sqrt((double)model->base_members));
}

static bool find_axes(misfit *errors, arena *scratch, error *err)
{
    const pilot_linear *model = errors->model;
    size_t count = model->count;
    size_t sources = model->modes.count + model->base_members;
    int size = (int)sources;
    double *rows = ARENA_NEW(scratch, double, (sources * count));
    double *gram = ARENA_NEW(scratch, double, (sources * sources));
    double *variance = ARENA_NEW(scratch, double, sources);
    double *axis = ARENA_NEW(scratch, double, count);
    errors->axes = ARENA_NEW(&model->task->heap, float, (sources * count));
    errors->shared_ns2 = ARENA_NEW(&model->task->heap, double, sources);
    if (scratch->failed || model->task->heap.failed)
        return FAIL_MEMORY(err);
    list_sources(errors, rows);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasTrans, size, (int)count, 1, rows, (int)count, 0,
                gram, size);
    if (LAPACKE_dsyevd(LAPACK_COL_MAJOR, 'V', 'L', size, gram, size, variance) != 0)
        return FAIL(err, ERROR_NUMERIC, "cannot find the axes of the errors that picks share");
    for (size_t k = sources; k-- > 0 && variance[k] > LEAST_SHARED * model->noise_ns2;) {
        cblas_dgemv(CblasRowMajor, CblasTrans, size, (int)count, 1 / sqrt(variance[k]), rows,
                    (int)count, gram + k * sources, 1, 0, axis, 1);
        for (size_t i = 0; i < count; i++)
            errors->axes[errors->rank * count + i] = (float)axis[i];
        errors->shared_ns2[errors->rank++] = variance[k];
    }
    return true;
}

/* Through the prior's volume and the bending that it cannot show, a series would have a view of
 * time zero, and a wrong one: too late, and the soil too dry. So the series is the ground as it
 * appears with a time zero of 0, and each member's level then follows its own time zero. That is,
 * as far as the picks fix their sum. */
static void tie_level(pilot_linear *model, misfit *errors)
{
    const double *length_m = model->mode_ns + MODE_LEVEL * model->count;
    double fixed_ns2 = (double)errors->kept * pow(model->modes.sd_ns[MODE_TIME_ZERO], 2);
    errors->level_per_ns =
        fixed_ns2 / (fixed_ns2 + model->noise_ns2) / gsl_stats_mean(length_m, 1, model->count);
    cblas_daxpy((int)model->count, -errors->level_per_ns, length_m, 1,
                model->mode_ns + MODE_TIME_ZERO * model->count, 1);
}

bool misfit_start(pilot_linear *model, misfit *errors, error *err)
{
    if (!model->task->past) /* the series has a mean of its own */
        model->modes.sd_ns[MODE_LEVEL] = model->level_ns_m = 0;
    arena *heap = &model->task->heap;
    *errors = (misfit){model, .target_ns = ARENA_NEW(heap, float, model->count),
                       .weight = ARENA_NEW(heap, float, model->count)};
    if (heap->failed)
        return FAIL_MEMORY(err);
    for (eikonal **solver = model->solvers; *solver; solver++)
        if (!eikonal_keep_fields(*solver, err))
            return false;
    /* The quick times are corrected by what they lack of the traced ones in the fitted ground. */
    eikonal_solve(model->solvers[0], model->slowness_ns_m, errors->target_ns);
    for (size_t i = 0; i < model->count; i++) {
        const observation *seen = &model->seen[i];
        errors->target_ns[i] +=
            (float)(model->picks[i].time_ns - seen->known_ns - model->time_ns[i]);
        /* The grounds hold the fitted level, but its prior is about 0. */
        errors->target_ns[i] +=
            (float)(model->level_ns_m * model->mode_ns[MODE_LEVEL * model->count + i]);
        if (!seen->outlier)
            errors->weight[i] = (float)sqrt(model->noise_ns2 / linear_noise_ns2(model, i));
        errors->kept += !seen->outlier;
    }
    if (errors->kept == 0)
        return FAIL(err, ERROR_INPUT, "no pick agrees with the others");
    if (!model->task->past)
        tie_level(model, errors);
    arena scratch = {0};
    bool done = find_axes(errors, &scratch, err);
    arena_free(&scratch);
    return done;
}

misfit_space misfit_space_new(const misfit *errors)
{
    const pilot_linear *model = errors->model;
    arena *heap = &model->task->heap;
    return (misfit_space){
        ARENA_NEW(heap, float, model->count), ARENA_NEW(heap, float, model->count),
        ARENA_NEW(heap, float, errors->rank), ARENA_NEW(heap, double, model->count),
        ARENA_NEW(heap, double, model->modes.count)};
}

void misfit_solve(const misfit *errors, int worker, const float *slowness_ns_m,
                  const misfit_space *space)
{
    eikonal_solve(errors->model->solvers[worker], slowness_ns_m, space->miss);
    for (size_t i = 0; i < errors->model->count; i++)
        space->miss[i] = errors->weight[i] * (errors->target_ns[i] - space->miss[i]);
}

void misfit_pull(const misfit *errors, int worker, const misfit_space *space, float *gradient)
{
    for (size_t i = 0; i < errors->model->count; i++)
        space->miss[i] *= -errors->weight[i];
    eikonal_gradient(errors->model->solvers[worker], space->miss, gradient);
}

/* The share of an axis's part that whitening takes away. */
static float loss_along(const misfit *errors, size_t axis, double noise_ns2)
{
    return (float)(1 - sqrt(noise_ns2 / (noise_ns2 + errors->shared_ns2[axis])));
}

void misfit_whiten(const misfit *errors, double noise_ns2, float *misses, float *along)
{
    int count = (int)errors->model->count;
    int rank = (int)errors->rank;
    cblas_sgemv(CblasRowMajor, CblasNoTrans, rank, count, 1, errors->axes, count, misses, 1, 0,
                along, 1);
    for (size_t k = 0; k < errors->rank; k++)
        along[k] *= loss_along(errors, k, noise_ns2);
    cblas_sgemv(CblasRowMajor, CblasTrans, rank, count, -1, errors->axes, count, along, 1, 1,
                misses, 1);
}

typedef struct {
    const misfit *errors;
    double noise_ns2;
    float *slopes, *along;
} whitening;

static void whiten_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const whitening *job = context;
    const misfit *errors = job->errors;
    int count = (int)errors->model->count;
    int nodes = (int)errors->model->nodes;
    int rank = (int)errors->rank;
    int width = (int)fmin(STRIP, nodes - (int)strip * STRIP);
    float *slopes = job->slopes + strip * STRIP;
    float *along = job->along + strip * STRIP * errors->rank;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rank, width, count, 1, errors->axes,
                count, slopes, nodes, 0, along, width);
    for (size_t k = 0; k < errors->rank; k++)
        cblas_sscal(width, loss_along(errors, k, job->noise_ns2), along + k * (size_t)width, 1);
    cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, count, width, rank, -1, errors->axes,
                count, along, width, 1, slopes, nodes);
}

void misfit_whiten_slopes(const misfit *errors, double noise_ns2, float *slopes, float *along)
{
    whitening job = {.errors = errors, .noise_ns2 = noise_ns2};
    job.slopes = slopes;
    job.along = along;
    if (errors->rank > 0)
        pool_run(errors->model->task->input->threads, (errors->model->nodes + STRIP - 1) / STRIP,
                 whiten_strip, &job);
}

double misfit_log_likelihood(const misfit *errors, double noise_ns2, double squares)
{
    double log_determinant = (double)errors->kept * log(noise_ns2);
    for (size_t k = 0; k < errors->rank; k++)
        log_determinant += log1p(errors->shared_ns2[k] / noise_ns2);
    return -(log_determinant + squares / noise_ns2) / 2;
}

/* A draw of all the errors, corrected by what it leaves of the misses (Matheron's rule). */
double misfit_draw_delays(const misfit *errors, double noise_ns2, size_t member,
                          random_stream *stream, const misfit_space *space, float *delay_ns)
{
    const pilot_linear *model = errors->model;
    int count = (int)model->count;
    for (size_t mode = 0; mode < model->modes.count; mode++)
        space->sizes[mode] = model->modes.sd_ns[mode] * random_normal(stream);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)model->modes.count, count, 1, model->mode_ns, count,
                space->sizes, 1, 0, space->pull, 1);
    if (model->base_members > 0)
        cblas_daxpy(count, 1, model->scatter_ns + member % model->base_members * model->count, 1,
                    space->pull, 1);
    for (int i = 0; i < count; i++)
        space->miss[i] -=
            (float)(errors->weight[i] * space->pull[i] + sqrt(noise_ns2) * random_normal(stream));
    misfit_whiten(errors, noise_ns2, space->miss, space->along);
    misfit_whiten(errors, noise_ns2, space->miss, space->along);
    for (int i = 0; i < count; i++)
        space->pull[i] = errors->weight[i] * space->miss[i] / noise_ns2;
    pilot_condition_delays(model, member, space->sizes, space->pull, delay_ns);
    double time_zero_ns =
        space->sizes[MODE_TIME_ZERO] + linear_mode_size(model, MODE_TIME_ZERO, space->pull);
    return space->sizes[MODE_LEVEL] + linear_mode_size(model, MODE_LEVEL, space->pull) -
           model->level_ns_m - errors->level_per_ns * time_zero_ns;
}
