/* The bounds of Linde and Vrugt's uniform prior: limits at every node, and layering. */
#pragma once

#include "core/grid.h"

typedef struct {
    grid nodes;
    float reach;       /* of the values, either way from 0 */
    double anisotropy; /* they must be so many times rougher down than across; or NaN */
} walls;

/* 0 within the walls, and rising with the distance beyond them. */
double walls_excess(const walls *limits, const float *values);

/* For how much of `span` the values can change at `rates` within the walls. If that is less than
 * all, normal[node] becomes that of the wall. */
double walls_clearance(const walls *limits, const float *values, const float *rates, double span,
                       float *normal);
