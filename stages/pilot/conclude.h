/* From an ensemble drawn under the linear model to the figures, the parameters and the memory. */
#pragma once

#include "pilot/linear.h"

/* Takes range_m[member] and delay_ns[member][knot]. */
bool pilot_conclude(const pilot_linear *model, const float *range_m, const float *delay_ns,
                    error *err);
