/* Bayesian optimisation: a Gaussian process stands in for the function, and each new point is
 * where it expects the most improvement (Jones et al. 1998). It sees only a function. */
#pragma once

#include "core/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct {
    size_t size; /* of a point, whose coordinates run from 0 to 1; at most SURROGATE_MOST_SIZE */
    double (*cost)(void *context, const double *point);
    void *context;
    size_t spread, guided; /* Sobol points to begin with, and points that the process chooses */
    uint64_t seed;
} surrogate_task;

enum { SURROGATE_MOST_SIZE = 64 };

/* Gives the point of the least cost that it has seen. */
bool surrogate_minimise(const surrogate_task *task, double *best, error *err);
