/* The straight-ray pre-inversion that every method starts from. */
#pragma once

#include "core/error.h"
#include "core/grid.h"
#include "survey/survey.h"

/* `slowness_ns_m` gets a finite, positive value at every node; nodes that no ray reaches take
 * theirs from those nearby. `kept` gets false for each pick rejected as an outlier. */
bool sirt_invert(const grid *nodes, const survey *picks, float *slowness_ns_m, bool *kept,
                 error *err);
