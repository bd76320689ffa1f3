#include "pilot/likelihood.h"

#include "pilot/batches.h"
#include "pilot/fit.h"
#include "sirt/variogram.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <lapacke.h>
#include <string.h>

static const double LADDER_TAIL = 1e-3; /* of the range's start lies beyond each end rung's span */
static const double RESOLVED_M = 0.4;   /* the thinnest layer that the picks tell much about */
static const double LEAST_SHARE = 1e-4; /* keeps every rung within the proposal's reach */

void likelihood_condition(const pilot_linear *model, const rung *at, const pilot_workspace *space)
{
    const pilot_problem *task = model->task;
    square_solve(model->count, at->factor, space->miss_ns);
    linear_pull(model, at->kriging, space->miss_ns, space->scores);
    for (size_t i = 0; i < task->pilots; i++)
        space->scores[task->pilot_node[i]] = 0;
    sgs_simulate(&task->path, at->kriging, space->scores);
    float level_ns_m = (float)linear_mode_size(model, MODE_LEVEL, space->miss_ns);
    for (size_t node = 0; node < model->nodes; node++)
        space->field[node] += space->scores[node] + level_ns_m / model->scale_ns_m[node];
}

/* Row `pilot` of the likeliest ground; one past the last pilot is the ground itself. */
static void find_likeliest(const pilot_linear *model, const rung *at, size_t pilot,
                           const pilot_workspace *space)
{
    const pilot_problem *task = model->task;
    bool derivative = pilot < task->pilots;
    memset(space->field, 0, model->nodes * sizeof *space->field);
    if (derivative) {
        space->field[task->pilot_node[pilot]] = 1;
        sgs_simulate(&task->path, at->kriging, space->field);
    }
    for (size_t i = 0; i < model->count; i++)
        space->miss_ns[i] =
            derivative ? -at->response[pilot * model->count + i] : model->data_ns[i];
    likelihood_condition(model, at, space);
    float *row = at->likeliest_ns_m + pilot * model->nodes;
    for (size_t node = 0; node < model->nodes; node++)
        row[node] = (derivative ? 0 : model->trend_ns_m[node]) +
                    model->scale_ns_m[node] * space->field[node];
}

static void likeliest_task(void *context, size_t item, int worker)
{
    const pilot_likelihood *likelihood = context;
    size_t rows = likelihood->model->task->pilots + 1;
    find_likeliest(likelihood->model, &likelihood->rungs[item / rows], item % rows,
                   &likelihood->workspaces[worker]);
}

static double log_diagonal(size_t size, const double *factor)
{
    double sum = 0;
    for (size_t i = 0; i < size; i++)
        sum += log(factor[i * size + i]);
    return sum;
}

/* Bayes' rule for a linear model and normal starts. `share` gets the logarithm of the evidence.
 * `white` has room for a row more than the response. */
static bool fit_proposal(const pilot_linear *model, rung *at, double *white, error *err)
{
    size_t pilots = model->task->pilots;
    int size = (int)pilots;
    int count = (int)model->count;
    double *data = white + pilots * model->count;
    double *precision = at->proposal.factor;
    double *mean = at->proposal.mean;
    memcpy(white, at->response, pilots * model->count * sizeof *white);
    memcpy(data, model->data_ns, model->count * sizeof *white);
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, count, size + 1,
                1, at->factor, count, white, count);
    cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, size, count, 1, white, count, 0, precision,
                size);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, size, count, 1, white, count, data, 1, 0, mean, 1);
    for (size_t i = 0; i < pilots; i++) {
        double start_mean;
        double start_sd;
        pilot_start_normal(model, i, &start_mean, &start_sd);
        precision[i * pilots + i] += 1 / (start_sd * start_sd);
        mean[i] += start_mean / (start_sd * start_sd);
    }
    if (!square_factor(pilots, precision, NULL, err))
        return false;
    square_whiten(pilots, precision, mean);
    at->share = log(at->mass) - at->log_determinant - log_diagonal(pilots, precision) -
                0.5 * (cblas_ddot(count, data, 1, data, 1) - cblas_ddot(size, mean, 1, mean, 1));
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, size, precision, size, mean,
                1);
    LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', size, precision, size);
    if (!square_factor(pilots, precision, NULL, err))
        return false;
    for (size_t i = 0; i < pilots; i++)
        for (size_t j = 0; j < i; j++)
            precision[i * pilots + j] = precision[j * pilots + i];
    return true;
}

static bool propose_on_rung(void *context, size_t index, int worker, error *err)
{
    (void)worker;
    pilot_likelihood *likelihood = context;
    const pilot_linear *model = likelihood->model;
    arena heap = {0};
    double *white = ARENA_NEW(&heap, double, (model->task->pilots + 1) * model->count);
    bool ok = white ? fit_proposal(model, &likelihood->rungs[index], white, err) : FAIL_MEMORY(err);
    arena_free(&heap);
    return ok;
}

static void normalise_shares(rung *rungs)
{
    double peak = -INFINITY;
    for (int k = 0; k < RUNGS; k++)
        peak = fmax(peak, rungs[k].share);
    double total = 0;
    for (int k = 0; k < RUNGS; k++) {
        rungs[k].share = exp(rungs[k].share - peak) + LEAST_SHARE;
        total += rungs[k].share;
    }
    for (int k = 0; k < RUNGS; k++)
        rungs[k].share /= total;
}

/* The picks fix the variogram at short lags, not its sill, so every rung keeps that as fitted. */
static bool build_rung(pilot_linear *model, int index, rung *at, error *err)
{
    const pilot_problem *task = model->task;
    const density *start = &task->start[task->pilots];
    double least_m = density_quantile(start, LADDER_TAIL);
    double ratio = pow(density_quantile(start, 1 - LADDER_TAIL) / least_m, 1.0 / RUNGS);
    double from_m = least_m * pow(ratio, index);
    at->below = index == 0 ? 0 : density_below(start, from_m);
    at->mass = (index == RUNGS - 1 ? 1 : density_below(start, from_m * ratio)) - at->below;
    double range_m = density_quantile(start, at->below + at->mass / 2);
    double lag_m = RESOLVED_M * task->path.anisotropy;
    double sill = model->sill * (1 - variogram_correlation(lag_m, model->range_m)) /
                  (1 - variogram_correlation(lag_m, range_m));
    sgs_krige(&task->path, range_m, sill, at->kriging, task->input->threads);
    linear_simulation(model, at->kriging, at->factor, at->response);
    linear_add_errors(model, at->factor);
    if (!square_factor(model->count, at->factor, task->input->threads, err))
        return false;
    at->log_determinant = log_diagonal(model->count, at->factor);
    return true;
}

bool likelihood_refresh(pilot_likelihood *likelihood, double done, error *err)
{
    pilot_linear *model = likelihood->model;
    const method_input *input = model->task->input;
    size_t rows = model->task->pilots + 1;
    for (int k = 0; k < RUNGS; k++)
        if (!progress_report(input->watcher, "simulating", done + 0.1 * k / RUNGS, err) ||
            !build_rung(model, k, &likelihood->rungs[k], err))
            return false;
    if (!batches_run(input, (batch_loop){"simulating", done + 0.1, RUNGS, RUNGS}, propose_on_rung,
                     likelihood, err))
        return false;
    normalise_shares(likelihood->rungs);
    pool_run(model->task->input->threads, RUNGS * rows, likeliest_task, likelihood);
    return true;
}

static bool allocate(pilot_likelihood *likelihood)
{
    const pilot_linear *model = likelihood->model;
    pilot_problem *task = model->task;
    arena *heap = &task->heap;
    size_t pilots = task->pilots;
    size_t workers = (size_t)pool_size(task->input->threads);
    double *lower = ARENA_NEW(heap, double, pilots);
    double *upper = ARENA_NEW(heap, double, pilots);
    likelihood->usual_bending_ns = ARENA_NEW(heap, float, model->count);
    likelihood->workspaces = ARENA_NEW(heap, pilot_workspace, workers);
    if (heap->failed)
        return false;
    for (size_t i = 0; i < pilots; i++) {
        lower[i] = pilot_value(model, i, task->start[i].lower);
        upper[i] = pilot_value(model, i, task->start[i].upper);
    }
    for (size_t worker = 0; worker < workers; worker++)
        likelihood->workspaces[worker] = (pilot_workspace){
            ARENA_NEW(heap, double, pilots), ARENA_NEW(heap, double, model->count),
            ARENA_NEW(heap, float, model->count), ARENA_NEW(heap, float, model->nodes),
            ARENA_NEW(heap, float, model->nodes)};
    for (int k = 0; k < RUNGS; k++)
        likelihood->rungs[k] = (rung){
            .kriging = ARENA_NEW(heap, sgs_kriging, task->path.steps),
            .factor = ARENA_NEW(heap, double, (model->count * model->count)),
            .response = ARENA_NEW(heap, double, (pilots * model->count)),
            .likeliest_ns_m = ARENA_NEW(heap, float, (pilots + 1) * model->nodes),
            .proposal = {pilots, ARENA_NEW(heap, double, pilots),
                         ARENA_NEW(heap, double, (pilots * pilots)), lower, upper},
        };
    return !heap->failed;
}

bool likelihood_start(pilot_linear *model, pilot_likelihood *likelihood, error *err)
{
    *likelihood = (pilot_likelihood){.model = model};
    if (!allocate(likelihood))
        return FAIL_MEMORY(err);
    return likelihood_refresh(likelihood, 0.3, err);
}

static double log_start(const pilot_linear *model, const double *values)
{
    const pilot_problem *task = model->task;
    double sum = 0;
    for (size_t i = 0; i < task->pilots; i++) {
        int node = task->pilot_node[i];
        double slowness = linear_pilot_ns_m(model, i) + model->scale_ns_m[node] * values[i];
        /* The start is a density of permittivity, which goes as the square of slowness. */
        sum += density_log(&task->start[i], eps_of(slowness)) + log(slowness);
    }
    return sum;
}

void likelihood_bending(const pilot_likelihood *likelihood, const rung *at, int worker)
{
    const pilot_linear *model = likelihood->model;
    const pilot_workspace *space = &likelihood->workspaces[worker];
    size_t pilots = model->task->pilots;
    memcpy(space->field, at->likeliest_ns_m + pilots * model->nodes, model->nodes * sizeof(float));
    for (size_t i = 0; i < pilots; i++)
        cblas_saxpy((int)model->nodes, (float)space->values[i],
                    at->likeliest_ns_m + i * model->nodes, 1, space->field, 1);
    for (size_t node = 0; node < model->nodes; node++)
        space->field[node] = no_faster_than_air(space->field[node]);
    eikonal_solve(model->solvers[worker], space->field, space->time_ns);
    for (size_t i = 0; i < model->count; i++)
        space->time_ns[i] -= (float)linear_along(model, i, space->field);
}

double likelihood_misses(const pilot_likelihood *likelihood, const rung *at, int worker)
{
    const pilot_linear *model = likelihood->model;
    const pilot_workspace *space = &likelihood->workspaces[worker];
    size_t pilots = model->task->pilots;
    int count = (int)model->count;
    likelihood_bending(likelihood, at, worker);
    for (size_t i = 0; i < model->count; i++)
        space->miss_ns[i] = model->data_ns[i] - space->time_ns[i] + likelihood->usual_bending_ns[i];
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)pilots, count, -1, at->response, count,
                space->values, 1, 1, space->miss_ns, 1);
    return log(at->mass) + log_start(model, space->values) - at->log_determinant;
}

double likelihood_log_posterior(const pilot_likelihood *likelihood, const rung *at, int worker)
{
    size_t count = likelihood->model->count;
    double *miss_ns = likelihood->workspaces[worker].miss_ns;
    double log_peak = likelihood_misses(likelihood, at, worker);
    square_whiten(count, at->factor, miss_ns);
    return log_peak - 0.5 * cblas_ddot((int)count, miss_ns, 1, miss_ns, 1);
}

const rung *likelihood_propose(const pilot_likelihood *likelihood, const double *scores, int worker,
                               double *range_m, double *log_density)
{
    const pilot_problem *task = likelihood->model->task;
    const rung *at = likelihood->rungs;
    double left = gsl_cdf_ugaussian_P(scores[0]);
    for (; at < likelihood->rungs + RUNGS - 1 && left >= at->share; at++)
        left -= at->share;
    *range_m = density_quantile(&task->start[task->pilots],
                                at->below + at->mass * fmin(left / at->share, 1));
    *log_density = log(at->share) + box_normal_draw(&at->proposal, scores + 1,
                                                    likelihood->workspaces[worker].values);
    return at;
}
