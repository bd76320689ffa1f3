/* What an inversion expects of picks that it has not seen. */
#pragma once

#include "method/method.h"

/* Sets each pick's time to the mean over the ensemble, and its sd to that of a new pick: the
 * spread of the members, each with its own delays, and noise. */
bool predict_picks(const ensemble *ground, const pick_errors *errors, pick *picks, size_t count,
                   error *err);

/* Adds to each predicted time what the members miss of the `seen` picks close by. Errors that no
 * ground can show last from survey to survey, and neighbours share them: an air wave that was too
 * weak to be picked, for one. */
bool predict_carry_misfit(const ensemble *ground, const pick_errors *errors, const pick *seen,
                          size_t seen_count, pick *picks, size_t count, error *err);
