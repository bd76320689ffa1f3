#include "pilot/noise.h"

#include "pilot/batches.h"
#include "sample/gamma.h"

#include <cblas.h>
#include <lapacke.h>

/* The precision's prior is a gamma density: the paper's, which is all but flat. */
static const double PRIOR_SHAPE = 1, PRIOR_RATE_NS2 = 1e-6;

/* The eigenvectors of the noise's covariance, whitened by the whole covariance. */
static bool find_axes(const pilot_linear *model, const rung *at, float *axes, float *share)
{
    size_t count = model->count;
    int size = (int)count;
    arena heap = {0};
    double *inverse = arena_copy(&heap, at->factor, count * count, sizeof(double));
    float *root = ARENA_NEW(&heap, float, (count * count));
    bool done =
        !heap.failed && LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', size, inverse, size) == 0;
    for (size_t pick = 0; done && pick < count; pick++) {
        double sd_ns = sqrt(model->noise_ns2 * model->seen[pick].shape);
        for (size_t i = pick; !model->seen[pick].outlier && i < count; i++)
            root[pick * count + i] = (float)(sd_ns * inverse[pick * count + i]);
    }
    if (done)
        cblas_ssyrk(CblasColMajor, CblasLower, CblasNoTrans, size, size, 1, root, size, 0, axes,
                    size);
    done = done && LAPACKE_ssyevd(LAPACK_COL_MAJOR, 'V', 'L', size, axes, size, share) == 0;
    for (size_t i = 0; done && i < count * count; i++)
        root[i] = (float)inverse[i];
    if (done)
        cblas_strmm(CblasColMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, size, size, 1,
                    root, size, axes, size);
    arena_free(&heap);
    for (size_t i = 0; i < count; i++)
        share[i] = fminf(fmaxf(share[i], 0), 1);
    return done;
}

static bool search_rung(void *context, size_t k, int worker, error *err)
{
    (void)worker;
    const noise_model *noise = context;
    return find_axes(noise->likelihood->model, &noise->likelihood->rungs[k], noise->axes[k],
                     noise->share[k]) ||
           FAIL(err, ERROR_SYSTEM, "cannot find the axes of the noise: memory may be out");
}

bool noise_start(const pilot_likelihood *likelihood, noise_model *noise, error *err)
{
    pilot_problem *task = likelihood->model->task;
    size_t count = likelihood->model->count;
    size_t workers = (size_t)pool_size(task->input->threads);
    *noise = (noise_model){likelihood, .along = ARENA_NEW(&task->heap, float *, workers)};
    for (size_t worker = 0; noise->along && worker < workers; worker++)
        noise->along[worker] = ARENA_NEW(&task->heap, float, count);
    for (int k = 0; k < RUNGS; k++) {
        noise->axes[k] = ARENA_NEW(&task->heap, float, (count * count));
        noise->share[k] = ARENA_NEW(&task->heap, float, count);
    }
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    return batches_run(task->input, (batch_loop){"preparing the chains", 0.5, RUNGS, 1},
                       search_rung, noise, err);
}

double noise_observe(const noise_model *noise, const rung *at, int worker)
{
    const pilot_likelihood *likelihood = noise->likelihood;
    const pilot_workspace *space = &likelihood->workspaces[worker];
    int count = (int)likelihood->model->count;
    double log_peak = likelihood_misses(likelihood, at, worker);
    for (int i = 0; i < count; i++)
        space->time_ns[i] = (float)space->miss_ns[i];
    cblas_sgemv(CblasRowMajor, CblasNoTrans, count, count, 1, noise->axes[at - likelihood->rungs],
                count, space->time_ns, 1, 0, noise->along[worker], 1);
    return log_peak - cblas_dsdot(count, noise->along[worker], 1, noise->along[worker], 1) / 2;
}

double noise_log_gain(const noise_model *noise, const rung *at, int worker, double ratio)
{
    const float *share = noise->share[at - noise->likelihood->rungs];
    const float *along = noise->along[worker];
    double gain = 0;
    for (size_t i = 0; i < noise->likelihood->model->count; i++) {
        double variance = 1 + (ratio - 1) * share[i];
        gain -= log(variance) + (1 / variance - 1) * along[i] * along[i];
    }
    return gain / 2;
}

double noise_redraw(const noise_model *noise, const rung *at, int worker, double ratio,
                    random_stream *stream)
{
    const pilot_linear *model = noise->likelihood->model;
    const float *share = noise->share[at - noise->likelihood->rungs];
    double squares = 0; /* of the noise along each axis, in units of its fitted sd */
    for (size_t i = 0; i < model->count; i++) {
        double variance = 1 + (ratio - 1) * share[i];
        double mean = ratio * sqrt(share[i]) * noise->along[worker][i] / variance;
        squares += pow(mean + sqrt(ratio * (1 - share[i]) / variance) * random_normal(stream), 2);
    }
    double floor_ns = model->task->input->errors->noise_floor_ns;
    return 1 / gamma_below(PRIOR_SHAPE + (double)model->count / 2,
                           PRIOR_RATE_NS2 / model->noise_ns2 + squares / 2,
                           model->noise_ns2 / (floor_ns * floor_ns), stream);
}

double noise_log_prior(const noise_model *noise, double ratio)
{
    return -PRIOR_SHAPE * log(ratio) -
           PRIOR_RATE_NS2 / (ratio * noise->likelihood->model->noise_ns2);
}
