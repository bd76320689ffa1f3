/* The widened memory at every node: how far the ground may have moved since the last epoch. */
#pragma once

#include "pilot/linear.h"

/* Sets the model's scale, and the pilot points' starts to match, from an estimate of the step: the
 * difference of two images of slowness. */
void widen_memory(pilot_linear *model, const float *now_ns_m, const float *before_ns_m);
