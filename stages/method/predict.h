/* What an inversion expects of picks that it has not seen. */
#pragma once

#include "method/method.h"

/* Sets each pick's time to the mean over the ensemble, and its sd to that of a new pick: the
 * spread of the members, each with its own delays, and noise. */
bool predict_picks(const ensemble *ground, const pick_errors *errors, pick *picks, size_t count,
                   error *err);
