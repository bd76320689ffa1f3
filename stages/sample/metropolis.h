/* Metropolis steps with normal proposals. */
#pragma once

#include "sample/walkers.h"

/* Adaptive Metropolis (Haario et al. 2001), with one covariance for all chains (Solonen et al.
 * 2012). Leading coordinates get a round proposal. */
void metropolis_step(const walk_step *step);

/* Between turns: adds the chains' points to the pooled covariance. */
void metropolis_adapt(const walkers *team);

/* A step that keeps the standard normal (Cotter et al. 2013). It can be the longer, the nearer the
 * target is to that, however many coordinates there are. */
void crank_nicolson_step(const walk_step *step);
