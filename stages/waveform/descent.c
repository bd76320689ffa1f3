#include "waveform/descent.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { MOST_TRIES = 5 };
static const double UNIFORM_PRECISION = 12; /* of a coordinate from 0 to 1 */
static const double AT_LIMIT = 1e-5, FIRST_DAMPING = 1e-3, DAMPING_STEP = 6;
static const double WORTHWHILE = 0.02, WORTHWHILE_SHARE = 0.004; /* of a fall in the cost */

typedef struct {
    double slope[MOST_VALUES];
    double curvature[MOST_VALUES * MOST_VALUES]; /* [size][size] */
} local_shape;

static void residuals_at(const sounding *task, residual_kind *kind, const double *point,
                         float *residuals)
{
    double values[MOST_VALUES];
    unknowns_values(&task->space, point, values);
    kind(task, values, residuals);
}

/* A normal prior's score is this times the coordinate's distance from `centre`. */
static double prior_rate(const unknowns *space, size_t coordinate, double *centre)
{
    const unknown *one = &space->of[space->value_at[coordinate]];
    *centre = (one->mean - one->lower) / (one->upper - one->lower);
    return one->sd > 0 ? (one->upper - one->lower) / one->sd : 0;
}

static double dot(const float *first, const float *second, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += first[i] * second[i];
    return sum;
}

static double cost_at(const sounding *task, residual_kind *kind, const double *point,
                      float *residuals)
{
    residuals_at(task, kind, point, residuals);
    double sum = dot(residuals, residuals, task->view.count), centre;
    for (size_t i = 0; i < task->space.size; i++) {
        double rate = prior_rate(&task->space, i, &centre);
        sum += pow(rate * (point[i] - centre), 2);
    }
    return isfinite(sum) ? sum / 2 : INFINITY;
}

static void measure(const sounding *task, residual_kind *kind, const double *point,
                    const float *residuals, local_shape *shape)
{
    size_t size = task->space.size, count = task->view.count;
    float changes[MOST_VALUES][VIEW_MOST_SAMPLES];
    for (size_t k = 0; k < size; k++) {
        double moved[MOST_VALUES], probe = sounding_probe(task, point, k), centre;
        memcpy(moved, point, size * sizeof *moved);
        moved[k] += probe;
        residuals_at(task, kind, moved, changes[k]);
        for (size_t i = 0; i < count; i++)
            changes[k][i] = (float)((changes[k][i] - residuals[i]) / probe);
        for (size_t j = 0; j <= k; j++)
            shape->curvature[k * size + j] = shape->curvature[j * size + k] =
                dot(changes[k], changes[j], count);
        double rate = prior_rate(&task->space, k, &centre);
        shape->slope[k] = dot(changes[k], residuals, count) + rate * rate * (point[k] - centre);
        shape->curvature[k * size + k] += rate > 0 ? rate * rate : UNIFORM_PRECISION;
    }
}

/* A coordinate that presses on its limit stays there. */
static bool propose(const unknowns *space, const local_shape *shape, const double *point,
                    double damping, double *next)
{
    const double held = 1e12;
    size_t size = space->size;
    double matrix[MOST_VALUES * MOST_VALUES];
    memcpy(matrix, shape->curvature, size * size * sizeof *matrix);
    for (size_t i = 0; i < size; i++) {
        bool pressed = shape->slope[i] > 0 ? point[i] < AT_LIMIT : point[i] > 1 - AT_LIMIT;
        matrix[i * size + i] *= pressed ? held : 1 + damping;
        next[i] = -shape->slope[i];
    }
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'L', (int)size, 1, matrix, (int)size, next,
                           (int)size) != 0)
        return false;
    for (size_t i = 0; i < size; i++)
        next[i] += point[i];
    unknowns_confine(space, next);
    return true;
}

void descend(const sounding *task, residual_kind *kind, int most_steps, trial_fit *fit)
{
    size_t size = task->space.size;
    float residuals[VIEW_MOST_SAMPLES];
    unknowns_confine(&task->space, fit->point);
    fit->cost = cost_at(task, kind, fit->point, residuals);
    fit->solves++;
    double damping = FIRST_DAMPING;
    for (int step = 0; step < most_steps; step++) {
        local_shape shape;
        measure(task, kind, fit->point, residuals, &shape);
        fit->solves += (long)size;
        double next[MOST_VALUES], cost = INFINITY;
        for (int try = 0; try < MOST_TRIES && !(cost < fit->cost); try++, fit->solves++) {
            if (propose(&task->space, &shape, fit->point, damping, next))
                cost = cost_at(task, kind, next, residuals);
            damping *= cost < fit->cost ? 1 / DAMPING_STEP : DAMPING_STEP;
        }
        if (!(cost < fit->cost))
            return;
        double fall = fit->cost - cost;
        memcpy(fit->point, next, size * sizeof *next);
        fit->cost = cost;
        if (fall < WORTHWHILE + WORTHWHILE_SHARE * cost)
            return;
    }
}

void descent_precision(const sounding *task, const double *point, double *precision)
{
    float residuals[VIEW_MOST_SAMPLES];
    local_shape shape;
    residuals_at(task, sounding_waveform_residuals, point, residuals);
    measure(task, sounding_waveform_residuals, point, residuals, &shape);
    memcpy(precision, shape.curvature, task->space.size * task->space.size * sizeof *precision);
}
