/* A distribution as users get it: moments, quantiles and a density on 100 bins. */
#pragma once

#include "core/error.h"

#include <stddef.h>

enum { PDF_BINS = 100 };

typedef struct {
    double lower, upper;  /* the outer edges of equal bins; equal when the value is certain */
    float mass[PDF_BINS]; /* sums to 1 */
} pdf;

typedef struct {
    double mean, sd, p05, p50, p95;
    pdf density; /* lightly smoothed; the figures above are the sample's own */
} distribution;

/* `weights` may be NULL for equal ones, and need not sum to 1. */
bool distribution_of(const float *values, const double *weights, size_t count, distribution *result,
                     error *err);

double pdf_below(const pdf *density, double value);
