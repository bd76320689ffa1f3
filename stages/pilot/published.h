/* The sampler of Hou, Terry and Hubbard (2013), as published: Sobol points through the priors, one
 * simulation of permittivity for each, and weights from residuals scaled by their own sd. */
#pragma once

#include "pilot/problem.h"

/* Completes the problem's output, but for `converged`. */
bool pilot_sample_as_published(pilot_problem *task, size_t samples, error *err);
