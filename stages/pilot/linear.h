/* The picks as a linear function of a simulation, about one set of curved rays:
 *
 *     slowness = trend + scale x simulation
 *     data     = rays x scale x simulation + delay modes + baseline's scatter + noise
 *
 * At the baseline the simulation is the ground. Later it is the step from the last epoch's change,
 * and the picks count only by how they differ from the baseline's, so lasting errors cancel. */
#pragma once

#include "core/square.h"
#include "pilot/problem.h"

enum { LINEAR_BLOCK_ROWS = 576 }; /* more than there can be delay modes */
enum { LINEAR_STRIP = 64 };       /* picks that one thread takes back through the simulation */

/* What is known of one pick. */
typedef struct {
    size_t index;     /* in the survey */
    double known_ns;  /* the delays and the residual that the baseline found */
    double rough_ns;  /* what the time through a rough member adds to the linear one, on average */
    double shape;     /* its noise variance, relative to the others' */
    double extra_ns2; /* variance beyond the fitted noise */
    bool matched;     /* the baseline has its pair */
    bool outlier;
} observation;

typedef struct {
    pilot_problem *task;
    size_t count, nodes;
    pick *picks;
    observation *seen;
    eikonal *tracer;   /* owns `rays` */
    eikonal **solvers; /* for each worker */

    float *trend_ns_m, *scale_ns_m;
    double level_ns_m;    /* the part of `slowness_ns_m` that MODE_LEVEL explains */
    double range_m, sill; /* of the simulation, as fitted */
    double skew_m_ns;     /* at the baseline: the share by which the scale grows for each ns/m */
    double noise_ns2;
    delay_modes modes;
    double *mode_ns; /* [mode][pick], for a mode of size 1 */

    float *slowness_ns_m; /* where the rays were traced */
    float *time_ns;       /* through it */
    ray_paths rays;
    double *data_ns;

    size_t base_members;     /* 0 at the baseline, when these are not used: */
    float *base_ns_m;        /* the baseline's mean ground */
    float *fixed_scatter_ns; /* [member][pick]: the part that does not depend on `rays` */
    double *scatter_ns;      /* [member][pick]: what each baseline member adds to the data */

    size_t curved_members;
    const double *curved_ns; /* [member][pick]: the scatter that the fitted rays leave out */

    float *sensitivity; /* [strip][node][pick of the strip], a workspace */
    double *block;      /* another */
} pilot_linear;

/* Chooses the picks and sets the trend. The caller frees `model`, after a failure too. */
bool linear_start(pilot_problem *task, pilot_linear *model, error *err);
void linear_free(pilot_linear *model);

/* Traces the rays through `slowness_ns_m`, and renews the data and the scatter. */
bool linear_trace(pilot_linear *model, error *err);

static inline size_t linear_strips(const pilot_linear *model)
{
    return (model->count + LINEAR_STRIP - 1) / LINEAR_STRIP;
}

/* The slowness at a pilot point where the simulation is 0. */
static inline double linear_pilot_ns_m(const pilot_linear *model, size_t pilot)
{
    return model->trend_ns_m[model->task->pilot_node[pilot]] + model->level_ns_m;
}

/* The integral of values[node] along one ray. */
double linear_along(const pilot_linear *model, size_t ray, const float *values);
double linear_noise_ns2(const pilot_linear *model, size_t ray);

/* The baseline's member that is paired with a member of this epoch. */
const float *linear_baseline(const pilot_linear *model, size_t member);

/* scatter[pick][pick] becomes the covariance of the times between simulations through the same
 * pilot values, and response[pilot][pick] their derivative by the simulation's pilot values. */
void linear_simulation(pilot_linear *model, const sgs_kriging *kriging, double *scatter,
                       double *response);

/* Adds the covariance of the delay modes, the baseline, the curved rays and the noise. */
void linear_add_errors(pilot_linear *model, double *covariance);

/* scores[node] becomes the derivative of pull[pick] x times by the simulation's scores and pilot
 * values. With the solved data as the pull, it is the scores' conditional mean. */
void linear_pull(const pilot_linear *model, const sgs_kriging *kriging, const double *pull,
                 float *scores);

/* Likewise the conditional mean of a mode's size. */
double linear_mode_size(const pilot_linear *model, size_t mode, const double *pull);
