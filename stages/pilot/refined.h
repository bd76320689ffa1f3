/* Sobol weighting in rounds, from a linear first proposal, under the likelihood of likelihood.h. */
#pragma once

#include "pilot/problem.h"

/* Completes the problem's output, but for `converged`. */
bool pilot_sample_in_rounds(pilot_problem *task, size_t samples, int most_rounds, error *err);
