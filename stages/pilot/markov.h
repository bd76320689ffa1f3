/* The sampler of Bao et al. (2018): adaptive Metropolis for the pilot values and the range, and
 * Gibbs for the noise. The paper judges each proposal by one fresh simulation, and its chains stick
 * on lucky ones. Here the simulation is integrated out, so the target is one fixed density. */
#pragma once

#include "pilot/chained.h"

/* Completes the problem's output. */
bool pilot_sample_by_chains(chained_problem *problem, error *err);
