#include "pilot/fit.h"

#include "pilot/gathers.h"
#include "pilot/widen.h"

#include <cblas.h>
#include <string.h>

enum { STEPS = 8, SETTLING_STEPS = 2 }; /* in the last few, the sill catches up with the scale */
static const double DAMPING = 0.7;      /* rays flicker between paths under full steps */
static const double OUTLIER_SDS = 4.5;
static const double DOUBT = 2; /* picks' worth of belief in a variance's last value */

typedef struct {
    pilot_linear *model;
    sgs_kriging *kriging;
    double *scatter, *factor, *inverse; /* [pick][pick] */
    double *response;                   /* [pilot][pick] */
    double *pilot_mean, *pilot_sd;
    double *pull; /* the inverse covariance times the data */
    float *field;
} fitter;

double pilot_value(const pilot_linear *model, size_t pilot, double eps)
{
    int node = model->task->pilot_node[pilot];
    return (slowness_of(eps) - linear_pilot_ns_m(model, pilot)) / model->scale_ns_m[node];
}

void pilot_start_normal(const pilot_linear *model, size_t pilot, double *mean, double *sd)
{
    const double one_sd_below = 0.158655;
    const density *start = &model->task->start[pilot];
    *mean = pilot_value(model, pilot, density_quantile(start, 0.5));
    *sd = (pilot_value(model, pilot, density_quantile(start, 1 - one_sd_below)) -
           pilot_value(model, pilot, density_quantile(start, one_sd_below))) /
          2;
}

/* With the pilot values unknown too. */
static bool solve_picks(fitter *work, error *err)
{
    pilot_linear *model = work->model;
    int count = (int)model->count;
    pool *threads = model->task->input->threads;
    sgs_krige(&model->task->path, model->range_m, model->sill, work->kriging, threads);
    linear_simulation(model, work->kriging, work->scatter, work->response);
    memcpy(work->pull, model->data_ns, model->count * sizeof *work->pull);
    for (size_t i = 0; i < model->task->pilots; i++) {
        double *row = work->response + i * model->count;
        pilot_start_normal(model, i, &work->pilot_mean[i], &work->pilot_sd[i]);
        cblas_daxpy(count, -work->pilot_mean[i], row, 1, work->pull, 1);
        cblas_dscal(count, work->pilot_sd[i], row, 1);
    }
    memcpy(work->factor, work->scatter, model->count * model->count * sizeof *work->factor);
    square_add_gram(model->count, work->factor, 1, 1, model->task->pilots, work->response, threads);
    linear_add_errors(model, work->factor);
    if (!square_factor(model->count, work->factor, threads, err))
        return false;
    square_solve(model->count, work->factor, work->pull);
    square_invert(model->count, work->factor, work->inverse, threads);
    return true;
}

static void move_ground(fitter *work)
{
    pilot_linear *model = work->model;
    const pilot_problem *task = model->task;
    linear_pull(model, work->kriging, work->pull, work->field);
    for (size_t i = 0; i < task->pilots; i++) {
        float *value = &work->field[task->pilot_node[i]];
        *value = (float)(work->pilot_mean[i] + work->pilot_sd[i] * work->pilot_sd[i] * *value);
    }
    sgs_simulate(&task->path, work->kriging, work->field);
    double level_ns_m = linear_mode_size(model, MODE_LEVEL, work->pull);
    model->level_ns_m += DAMPING * (level_ns_m - model->level_ns_m);
    for (size_t node = 0; node < model->nodes; node++) {
        float best = no_faster_than_air(model->trend_ns_m[node] + (float)level_ns_m +
                                        model->scale_ns_m[node] * work->field[node]);
        model->slowness_ns_m[node] += (float)DAMPING * (best - model->slowness_ns_m[node]);
    }
}

/* MacKay's update of a variance: the squares that it explains over its degrees of freedom. */
static double variance_factor(double squares, double freedom)
{
    return (squares + DOUBT) / (freedom + DOUBT);
}

static void refit_sill(fitter *work)
{
    size_t count = work->model->count;
    double squares = 0;
    double freedom = 0;
    for (size_t i = 0; i < count; i++)
        for (size_t j = i; j < count; j++) {
            double entry = (j == i ? 1 : 2) * work->scatter[i * count + j];
            squares += entry * work->pull[i] * work->pull[j];
            freedom += entry * work->inverse[i * count + j];
        }
    work->model->sill *= variance_factor(squares, freedom);
}

/* An outlier misses what all the other picks predict for it. */
static void refit_noise(fitter *work)
{
    pilot_linear *model = work->model;
    double squares = 0;
    double freedom = 0;
    for (size_t i = 0; i < model->count; i++) {
        observation *seen = &model->seen[i];
        double precision = work->inverse[i * model->count + i];
        double own = model->noise_ns2 * seen->shape;
        double others = fmax(1 / precision - linear_noise_ns2(model, i), 0);
        double score2 = pow(work->pull[i] / precision, 2) / (own + others);
        if (!seen->outlier) {
            squares += own * precision * fmin(score2, OUTLIER_SDS * OUTLIER_SDS);
            freedom += own * precision;
        }
        seen->outlier = score2 > OUTLIER_SDS * OUTLIER_SDS;
    }
    model->noise_ns2 = fmax(model->noise_ns2 * variance_factor(squares, freedom),
                            pow(model->task->input->errors->noise_floor_ns, 2));
}

static bool take_step(fitter *work, int step, error *err)
{
    pilot_linear *model = work->model;
    if (!solve_picks(work, err))
        return false;
    double believed_ns2 = model->noise_ns2;
    bool sound = !gathers_any_faulty(model);
    refit_noise(work);
    if (!gathers_refit(model, work->inverse, work->pull, model->noise_ns2 / believed_ns2, err))
        return false;
    /* A fault that the ground has once taken up widens the memory there, and so stays in it. */
    if (sound && gathers_any_faulty(model) && !solve_picks(work, err))
        return false;
    move_ground(work);
    if (model->task->past)
        widen_memory(model, model->slowness_ns_m, model->trend_ns_m);
    else
        refit_sill(work);
    if (!model->task->past && step < STEPS - SETTLING_STEPS)
        widen_wet_ground(model);
    return linear_trace(model, err);
}

bool pilot_fit(pilot_linear *model, error *err)
{
    const pilot_problem *task = model->task;
    size_t count = model->count;
    arena heap = {0};
    fitter work = {.model = model,
                   .kriging = ARENA_NEW(&heap, sgs_kriging, task->path.steps),
                   .scatter = ARENA_NEW(&heap, double, (count * count)),
                   .factor = ARENA_NEW(&heap, double, (count * count)),
                   .inverse = ARENA_NEW(&heap, double, (count * count)),
                   .response = ARENA_NEW(&heap, double, (task->pilots * count)),
                   .pilot_mean = ARENA_NEW(&heap, double, task->pilots),
                   .pilot_sd = ARENA_NEW(&heap, double, task->pilots),
                   .pull = ARENA_NEW(&heap, double, count),
                   .field = ARENA_NEW(&heap, float, model->nodes)};
    if (task->past)
        widen_memory(model, task->output->sirt_ns_m, task->past->sirt_ns_m);
    bool ok = heap.failed ? FAIL_MEMORY(err) : linear_trace(model, err);
    for (int step = 0; ok && step < STEPS; step++)
        ok = progress_report(task->input->watcher, "bending rays", 0.01 + 0.29 * step / STEPS,
                             err) &&
             take_step(&work, step, err);
    arena_free(&heap);
    gathers_warn(model);
    for (size_t i = 0; i < count; i++)
        task->output->kept[model->seen[i].index] = !model->seen[i].outlier;
    return ok;
}
