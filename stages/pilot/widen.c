#include "pilot/widen.h"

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

static void smooth(const grid *nodes, float *values)
{
    int passes = (int)fmin(ceil(2 * pow(SPREAD_M / nodes->step_m, 2)), MOST_PASSES);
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
    smooth(&task->nodes, scale);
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
