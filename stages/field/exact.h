/* The posterior with the true curved rays, as a density over whitened slowness.
 *
 * With slowness = mean + root x u, the Gaussian of `field` is the standard normal in u. The
 * solver's times depart from their straight line by e(u), which is the same as moving the picks by
 * -e. All else in the state is linear, so it is integrated out here and drawn afterwards. */
#pragma once

#include "core/random.h"
#include "field/posterior.h"

typedef struct {
    const problem *task;
    const posterior *law;
    float *coupling; /* [stack][node]: how the whitened picks move the mean of u */
    float *data;     /* the whitened innovations */
    double *line_ns; /* for each stack, the straight line's time at zero slowness */
} exact_law;

/* All that the rest of the state needs to know of a ground. */
typedef struct {
    float *departure; /* e, whitened */
    float *residual;  /* u, less its mean for picks moved by -e */
} exact_point;

/* What one chain needs to evaluate the density. */
typedef struct {
    const exact_law *exact;
    eikonal *solver;
    exact_point last; /* of the point last evaluated */
    float *slowness_ns_m, *time_ns, *pull;
    float *fine, *fine_slope; /* for each node of the solver */
} exact_walker;

/* Follows posterior_form. Arrays belong to the problem's heap. */
bool exact_init(exact_law *exact, problem *task, const posterior *law, error *err);

/* Zeros. The heap tells of a failure. */
exact_point exact_point_new(const exact_law *exact, arena *heap);

/* to = keep x to + from */
void exact_point_add(const exact_law *exact, float keep, exact_point to, exact_point from);

/* The caller frees `solver`, after a failure too. */
bool exact_walker_init(exact_walker *walker, const exact_law *exact, arena *heap, error *err);

/* For hmc_target, with a walker as the context. */
double exact_log_density(void *context, const float *point, float *gradient);

/* Draws every entry of the posterior, given the slowness. */
void exact_complete(const exact_law *exact, exact_point at, random_stream *stream, float *draw);

/* Moves the state's mean, and the predicted times, to those of `count` draws that sum to `sum`,
 * which is overwritten. */
void exact_recentre(const exact_law *exact, problem *task, exact_point sum, size_t count);
