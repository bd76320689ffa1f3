/* A proposal that is a correlated normal kept within a box: each coordinate is drawn from its
 * truncated normal, given those before it (Geweke, Hajivassiliou and Keane). */
#pragma once

#include <stddef.h>

typedef struct {
    size_t size;
    double *mean;
    double *factor; /* [size][size], the covariance's lower Cholesky factor */
    const double *lower, *upper;
} box_normal;

/* Maps standard normal scores to `point`, and returns the proposal's log density there, less the
 * constant that depends on the size alone. */
double box_normal_draw(const box_normal *proposal, const double *scores, double *point);
