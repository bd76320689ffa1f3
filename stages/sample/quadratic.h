/* A quadratic through noisy values at standard normal points. It is a ridge regression, solved in
 * the space of the points, so it may have more terms than there are points. */
#pragma once

#include "core/pool.h"

/* values[i] is about a constant + slope x point + point x curvature x point, for the rows of
 * points[count][dimensions]. What does not predict points that the fit left out is shrunk away. */
bool quadratic_fit(const double *points, const double *values, size_t count, size_t dimensions,
                   double *slope, double *curvature, pool *threads, error *err);
