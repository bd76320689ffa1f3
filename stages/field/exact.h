/* The posterior with the true curved rays, as a density over whitened slowness.
 *
 * With slowness = mean + root x u, the Gaussian of `field` is the standard normal in u. The solver's
 * times depart from their straight line by e(u), which is the same as moving the picks by -e. All
 * else in the state is linear, so it is integrated out here and drawn afterwards. */
#pragma once

#include "field/posterior.h"

typedef struct {
    const problem *task;
    const posterior *law;
    float *coupling;  /* [stack][node]: how the whitened picks move the mean of u */
    float *data;      /* the whitened innovations */
    double *line_ns;  /* for each stack, the straight line's time at the mean slowness */
} exact_law;

/* What one chain needs to evaluate the density. */
typedef struct {
    const exact_law *exact;
    eikonal *solver;
    float *offset_ns_m, *slowness_ns_m, *time_ns;
    float *departure; /* e, whitened, of the last point evaluated */
    float *residual;  /* u, less its mean for picks moved by -e */
    float *pull;
    error err;
} exact_walker;

/* Follows posterior_form. Arrays belong to the problem's heap. */
bool exact_init(exact_law *exact, problem *task, const posterior *law, error *err);

/* The caller frees `solver`, after a failure too. */
bool exact_walker_init(exact_walker *walker, const exact_law *exact, arena *heap, error *err);

/* For hmc_target, with a walker as the context. A failure is NaN, with the walker's error set. */
double exact_log_density(void *walker, const float *point, float *gradient);

/* Draws every entry of the posterior, given the slowness of the point last evaluated. */
void exact_complete(const exact_walker *walker, random_stream *stream, float *draw);

/* Moves the state's mean, and the predicted times, to those of the exact posterior. The arguments
 * are means over its draws: of a walker's `departure`, `residual` and `time_ns`. */
bool exact_recentre(problem *task, const posterior *law, const float *departure,
                    const float *residual, error *err);
