/* Down to the nearest best fit, by Levenberg and Marquardt's steps within the prior's limits. */
#pragma once

#include "waveform/sounding.h"

typedef struct {
    double point[MOST_VALUES];
    double cost; /* half the sum of the squared residuals, and of the normal priors' scores */
    long solves;
} trial_fit;

void descend(const sounding *task, residual_kind *kind, int most_steps, trial_fit *fit);

/* The posterior's precision[size][size] about a point, with a normal in place of each uniform
 * prior. */
void descent_precision(const sounding *task, const double *point, double *precision);
