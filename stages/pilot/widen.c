#include "pilot/widen.h"

#include "pilot/priors.h"

#include <gsl/gsl_statistics_float.h>

enum { MOST_PASSES = 200, ACROSS_PER_DOWN = 4 };
/* An image smears a step, so the true one is larger than it and may lie beside it. */
static const double STEP_GAIN = 3;
static const double SPREAD_M = 0.8;
/* The memory keeps no correlations, so it may not grow sure of the change found so far. */
static const double DOUBTED_SHARE = 0.7;
/* As shares of the slowness: the least sd of a step at one node, that of a step of all nodes alike,
 * and that of a change where no ray goes. */
static const double LEAST_STEP = 0.004;
static const double LEAST_LEVEL = 0.02;
static const double UNSEEN_CHANGE = 0.2;

static const double CHANCE_SKEW = 0.2; /* so much is no sign of lenses */
static const double DRY_EPS = 2, LEAST_SCALE = 0.5, LENS_SPREAD_M = 0.25;

/* The kernel 1-2-1 along one line of the grid, which adds a variance of half a squared step. */
static void smooth_line(float *values, int count, size_t stride)
{
    float before = values[0];
    for (int i = 0; i < count; i++) {
        float here = values[(size_t)i * stride];
        float after = i + 1 < count ? values[(size_t)(i + 1) * stride] : here;
        values[(size_t)i * stride] = (before + 2 * here + after) / 4;
        before = here;
    }
}

static void smooth(const grid *nodes, double spread_m, float *values)
{
    int passes = (int)fmin(ceil(2 * pow(spread_m / nodes->step_m, 2)), MOST_PASSES);
    for (int pass = 0; pass < passes; pass++) {
        for (int iz = 0; iz < nodes->nz; iz++)
            smooth_line(values + iz, nodes->nx, (size_t)nodes->nz);
        for (int ix = 0; pass % ACROSS_PER_DOWN == 0 && ix < nodes->nx; ix++)
            smooth_line(values + (size_t)ix * (size_t)nodes->nz, nodes->nz, 1);
    }
}

void widen_memory(pilot_linear *model, const float *now_ns_m, const float *before_ns_m)
{
    pilot_problem *task = model->task;
    const pilot_record *past = task->past;
    float *scale = model->scale_ns_m;
    for (size_t node = 0; node < model->nodes; node++)
        scale[node] =
            (float)(STEP_GAIN * pow(now_ns_m[node] - before_ns_m[node] - model->level_ns_m, 2) +
                    pow(DOUBTED_SHARE * past->change_ns_m[node], 2));
    smooth(&task->nodes, SPREAD_M, scale);
    for (size_t node = 0; node < model->nodes; node++) {
        double sd = sqrt(pow(past->change_sd_ns_m[node], 2) + scale[node] +
                         pow(LEAST_STEP * model->base_ns_m[node], 2));
        scale[node] =
            (float)fmax(sd, task->reached[node] ? 0 : UNSEEN_CHANGE * model->base_ns_m[node]);
    }
    if (task->options->memory != MEMORY_WIDENED)
        return;
    model->modes.sd_ns[MODE_LEVEL] =
        hypot(LEAST_LEVEL * gsl_stats_float_mean(model->base_ns_m, 1, model->nodes),
              DOUBTED_SHARE * model->level_ns_m);
    for (size_t i = 0; i < task->pilots; i++) {
        int node = task->pilot_node[i];
        double slowness = no_faster_than_air((float)linear_pilot_ns_m(model, i));
        double eps = eps_of(slowness);
        pilot_remember(task, i, eps, 2 * eps * scale[node] / slowness, 0);
    }
}

/* A normal field that is warped at a small rate has a skewness of 3 x rate x sd. At the greatest
 * rate the sd would vanish in dry soil. */
static double skew_rate(const float *slowness_ns_m, size_t count, double mean)
{
    double sd = gsl_stats_float_sd_m(slowness_ns_m, 1, count, mean);
    double skew = gsl_stats_float_skew_m_sd(slowness_ns_m, 1, count, mean, sd) - CHANCE_SKEW;
    return skew > 0 ? skew / fmax(3 * sd, skew * (mean - slowness_of(DRY_EPS))) : 0;
}

void widen_wet_ground(pilot_linear *model)
{
    const float *slowness_ns_m = model->slowness_ns_m;
    float *scale = model->scale_ns_m;
    double mean = gsl_stats_float_mean(slowness_ns_m, 1, model->nodes);
    model->skew_m_ns = skew_rate(slowness_ns_m, model->nodes, mean);
    for (size_t node = 0; node < model->nodes; node++)
        scale[node] =
            (float)pow(fmax(1 + model->skew_m_ns * (slowness_ns_m[node] - mean), LEAST_SCALE), 2);
    smooth(&model->task->nodes, LENS_SPREAD_M, scale);
    for (size_t node = 0; node < model->nodes; node++)
        scale[node] = sqrtf(scale[node]);
}
