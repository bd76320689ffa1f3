/* How far a ground misses the picks, and how likely that is. The errors are independent noise of
 * any variance, and those that picks share: the delay modes and the baseline's scatter. The shared
 * ones are integrated out along their few principal axes. */
#pragma once

#include "core/random.h"
#include "pilot/linear.h"

typedef struct {
    const pilot_linear *model;
    size_t kept;         /* picks that are no outliers */
    float *target_ns;    /* for each pick: what the solver's quick time should come to */
    float *weight;       /* makes the picks' noise alike; 0 for an outlier */
    double level_per_ns; /* the slowness that a member loses for each ns of its time zero */
    size_t rank;
    float *axes;        /* [axis][pick] */
    double *shared_ns2; /* the variance along each */
} misfit;

/* One worker's. */
typedef struct {
    float *miss, *time_ns; /* for each pick */
    float *along;          /* for each axis */
    double *pull, *sizes;
} misfit_space;

/* Follows pilot_fit. The arrays belong to the problem, and a failure of the second stays there. */
bool misfit_start(pilot_linear *model, misfit *errors, error *err);
misfit_space misfit_space_new(const misfit *errors);

/* Leaves the weighted misses in space->miss. It takes one forward solve. */
void misfit_solve(const misfit *errors, int worker, const float *slowness_ns_m,
                  const misfit_space *space);

/* Follows misfit_solve. From a derivative by the weighted misses, which has taken their place and
 * is spoilt, to that by the slowness. */
void misfit_pull(const misfit *errors, int worker, const misfit_space *space, float *gradient);

/* Makes weighted misses[pick] independent, each with the variance of the noise. `along` has room
 * for each axis. */
void misfit_whiten(const misfit *errors, double noise_ns2, float *misses, float *along);

/* The same for each column of slopes[pick][node], on the pool. `along` is [axis][node]. */
void misfit_whiten_slopes(const misfit *errors, double noise_ns2, float *slopes, float *along);

/* The log likelihood of whitened misses whose squares sum to `squares`. */
double misfit_log_likelihood(const misfit *errors, double noise_ns2, double squares);

/* Follows misfit_solve: draws the member's delays, given what its ground leaves unexplained.
 * Returns the slowness that the even change of the ground, drawn with them, adds to the fitted one.
 */
double misfit_draw_delays(const misfit *errors, double noise_ns2, size_t member,
                          random_stream *stream, const misfit_space *space, float *delay_ns);
