/* A clock that jumps within a survey delays whole gathers, by far more than their usual sd. Taken
 * at face value it looks like drying. */
#pragma once

#include "pilot/linear.h"

/* Lets every gather vie with the ground for such delays, before the first step of a fit. */
void gathers_free(pilot_linear *model);

/* Gives each gather its usual sd again, unless the picks speak against that. `inverse` is the
 * picks' inverse covariance, and `pull` that times the data. */
void gathers_refit(pilot_linear *model, const double *inverse, const double *pull, int step,
                   double noise_growth);
void gathers_warn(const pilot_linear *model);
