/* Gauss-Newton on curved rays. Each round relinearises, judges the picks and the clock, refits the
 * variances and takes a step. */
#pragma once

#include "field/problem.h"

/* Leaves the problem linearised about its solution, with the model solved near the most probable
 * variances, and sets `converged`. It reports progress from 0 to `share`. */
bool fit_problem(problem *task, double share, error *err);
