/* What the straight line leaves out. Rays through the true ground bend otherwise than rays through
 * its estimate, and always arrive earlier. So the line is fitted over probes, which are draws of
 * the ground, and their scatter about it is counted as a lasting error of each pair of stations.
 *
 * The probes last from epoch to epoch, and move only as the ground does. New probes would give new
 * rays through unchanged ground, and the same picks would count as news of it. */
#pragma once

#include "field/problem.h"

/* Follows problem_init. It linearises over the memory's probes, or at the baseline about SIRT's
 * image. */
bool bending_init(problem *task, error *err);

/* Spreads the probes as widely as this epoch's step is in doubt. Follows evidence_solve. */
bool bending_scatter(problem *task, error *err);

/* Linearises over the probes, laid about `centre_ns_m`, and sets the model's part for the change in
 * their scatter. Until they have a spread, one ground stands for them all. */
bool bending_linearise(problem *task, const double *centre_ns_m, error *err);

/* Adds that part, times `variance`, to the state's covariance of the pairs' terms. */
void bending_add(problem *task, double variance);

/* Of the bending error, in the mean over the stacks. */
double bending_variance(const problem *task);
