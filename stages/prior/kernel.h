/* The covariance of a stationary field between the nodes of a lattice, without storing it whole. */
#pragma once

#include "core/arena.h"
#include "prior/lattice.h"

typedef struct {
    lattice nodes;
    float *table; /* [depth of the row's node][lag in x][depth], so that each row is one slice */
} kernel;

/* Whittle's correlation r K1(r), where r is distance in units of the two lengths. */
bool kernel_init(kernel *correlation, const lattice *nodes, double across_m, double down_m,
                 arena *heap, error *err);

/* It borrows both arguments. `sd` has a value for each node, or is NULL for ones. */
symmetric kernel_matrix(const kernel *correlation, const float *sd);

/* Replaces each value by a mean of those around it, with Gaussian weights of the given sds. */
bool kernel_smooth(const lattice *nodes, double across_m, double down_m, float *values, error *err);
