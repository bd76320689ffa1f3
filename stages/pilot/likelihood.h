/* The likelihood of the pilot values and the range, with the ground between the pilot points
 * integrated out: the scatter between simulations counts as covariance of the picks, and curved
 * rays are solved through the likeliest simulation (Laplace's approximation). The range acts
 * through the nearest rung of a ladder, for which the covariance is factored once. */
#pragma once

#include "pilot/linear.h"
#include "sample/box_normal.h"

enum { RUNGS = 6 };

typedef struct {
    double below, mass; /* of the range's start: beneath this rung, and on it */
    sgs_kriging *kriging;
    double *factor;         /* [pick][pick], of the covariance given the pilot values */
    double log_determinant; /* of the factor */
    double *response;       /* [pilot][pick] */
    float *likeliest_ns_m;  /* [pilot][node]: its derivative by each pilot value; then it, at 0 */
    box_normal proposal;    /* the pilot values' posterior if the rays stayed where they are */
    double share;           /* the rung's posterior probability, likewise */
} rung;

/* One worker's. */
typedef struct {
    double *values;  /* of the simulation, at the pilot points */
    double *miss_ns; /* for each pick */
    float *time_ns;
    float *field, *scores;
} pilot_workspace;

typedef struct {
    pilot_linear *model;
    rung rungs[RUNGS];
    float
        *usual_bending_ns; /* for each pick: the mean over the proposal, which the data allow for */
    pilot_workspace *workspaces;
} pilot_likelihood;

/* Follows pilot_fit. Its arrays belong to the problem. */
bool likelihood_start(pilot_linear *model, pilot_likelihood *likelihood, error *err);

/* Renews the rungs after the model has changed. Progress is reported from `done` on. */
bool likelihood_refresh(pilot_likelihood *likelihood, double done, error *err);

/* Solves through the likeliest ground for the worker's `values`, and leaves in its `time_ns` how
 * much later each pick comes than along the fitted rays. */
void likelihood_bending(const pilot_likelihood *likelihood, const rung *at, int worker);

/* The logarithm of start x likelihood for the worker's `values`, as a density of those. It takes
 * one forward solve. */
double likelihood_log_posterior(const pilot_likelihood *likelihood, const rung *at, int worker);

/* The same as if the picks were met exactly. What they are missed by stays in `miss_ns`. */
double likelihood_misses(const pilot_likelihood *likelihood, const rung *at, int worker);

/* Maps standard normal scores, the range's first, to a draw of the proposal: a rung, a range, and
 * the worker's `values`. `log_density` leaves out the range's place on its rung, which is drawn
 * from its start. */
const rung *likelihood_propose(const pilot_likelihood *likelihood, const double *scores, int worker,
                               double *range_m, double *log_density);

/* Adds to the workspace's `field`, a simulation through fixed pilot values, what is needed to
 * explain `miss_ns`, which becomes its pull on the errors. */
void likelihood_condition(const pilot_linear *model, const rung *at, const pilot_workspace *space);
