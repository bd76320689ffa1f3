/* The scale of the simulation at every node. After the baseline it is the widened memory: how far
 * the ground may have moved since the last epoch. */
#pragma once

#include "pilot/linear.h"

/* Sets the model's scale, and the pilot points' starts to match, from an estimate of the step: the
 * difference of two images of slowness. */
void widen_memory(pilot_linear *model, const float *now_ns_m, const float *before_ns_m);

/* At the baseline. Where the fitted ground is skewed, as by wet lenses in dry soil, the scale grows
 * with the slowness, as in a log-normal field. */
void widen_wet_ground(pilot_linear *model);
