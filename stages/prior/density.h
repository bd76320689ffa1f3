/* The density of one bounded parameter, as a table that can be multiplied and drawn from. */
#pragma once

#include "moisture/pdf.h"

enum { DENSITY_EDGES = PDF_BINS + 1 };

/* Its logarithm is linear within each of the equal bins. */
typedef struct {
    double lower, upper;
    double log_height[DENSITY_EDGES];
    double below[DENSITY_EDGES];
} density;

double density_edge(const density *table, int edge);

/* Completes a table whose bounds and finite heights are set, and scales it to a mass of 1. */
void density_normalise(density *table);

density density_uniform(double lower, double upper);

/* A value beyond the bounds counts as the nearer bound. */
double density_log(const density *table, double value);
double density_below(const density *table, double value);
double density_quantile(const density *table, double probability);

/* moments[k] is the mean of ((value - origin) / unit) to the power k, for k up to 4. */
void density_moments(const density *table, double origin, double unit, double moments[5]);

/* The product, within the bounds of `first`. */
density density_product(const density *first, const density *second);
distribution density_describe(const density *table);
