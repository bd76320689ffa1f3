/* A wave need not be followed past the time at which it has reached all its receivers. Every node
 * starts at a guess of that time, its source's horizon, so that the sweeps stop there unaided. */
#pragma once

#include "forward/sources.h"

/* Ignites and spreads the waves of a batch, twice if a horizon proves too near. Times are true up
 * to a few steps past each source's last receiver. */
void horizon_sweep(const sweeper *kernel, const mesh *ground, const batch *group, wavefield *waves);
