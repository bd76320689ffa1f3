/* What is done with weighted samples, however they were drawn. */
#pragma once

#include "moisture/pdf.h"

#include <stdint.h>

/* Weights that sum to 1, from their logarithms. Returns their effective sample size
 * (Kish), or 0 if none has any weight. NaN counts as no weight. */
double weights_from_logs(const double *log_weight, size_t count, double *weight);

/* Systematic resampling: chosen[draws] gets indices, in random order. */
void weights_resample(const double *weight, size_t count, uint64_t seed, size_t draws,
                      size_t *chosen);

/* Equation 7 of Hou, Terry and Hubbard (2013): replaces the density of `summary` with one between
 * the bounds, from a Gaussian kernel as wide as the summary's sd. */
void weights_kernel_pdf(const float *values, const double *weight, size_t count, double lower,
                        double upper, distribution *summary);
