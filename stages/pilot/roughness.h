/* First arrivals go round slow spots, so the times through a rough simulation come earlier than
 * along the fitted rays, and scatter more. */
#pragma once

#include "pilot/likelihood.h"

/* Measures both on draws of the proposal, takes the mean out of the data, and adds the scatter to
 * the covariance. */
bool roughness_allow(pilot_likelihood *likelihood, error *err);
