/* The exponential variogram, and its fit to an image. */
#pragma once

#include "core/grid.h"

#include <math.h>

/* The range is the practical one, at which the correlation has fallen to 5 %. */
static inline double variogram_correlation(double lag_m, double range_m)
{
    return exp(-3 * lag_m / range_m);
}

/* `anisotropy` is the range across over the range down. Lags and ranges are those across. */
static inline double variogram_lag_m(double across_m, double down_m, double anisotropy)
{
    return hypot(across_m, anisotropy * down_m);
}

/* The range within the bounds that fits best. A uniform image gives `most_m`. */
double variogram_range_m(const grid *nodes, const float *values, double anisotropy, double least_m,
                         double most_m);
