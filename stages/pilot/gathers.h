/* A clock that jumps within a survey delays whole gathers, by far more than their usual sd. Taken
 * at face value it looks like drying. */
#pragma once

#include "pilot/linear.h"

/* Chooses the clock's faults afresh, and widens the sd of the gathers that they touch. `inverse` is
 * the picks' inverse covariance, and `pull` that times the data. The noise has been found to be
 * `noise_growth` times the variance that they assume. */
bool gathers_refit(pilot_linear *model, const double *inverse, const double *pull,
                   double noise_growth, error *err);

bool gathers_any_faulty(const pilot_linear *model);
void gathers_warn(const pilot_linear *model);
