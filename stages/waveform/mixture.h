/* A mixture of normal distributions, as a map of a posterior that may be bent or have several
 * modes. */
#pragma once

#include "core/arena.h"

enum { MIXTURE_MOST_PARTS = 16, MIXTURE_MOST_SIZE = 64 };

typedef struct {
    double weight;
    double *mean;
    double *factor;    /* [size][size]: the covariance is this lower triangle times its transpose */
    double log_volume; /* of the factor */
} mixture_part;

typedef struct {
    size_t size, count;
    mixture_part parts[MIXTURE_MOST_PARTS];
} mixture;

/* It has no parts yet. Their arrays belong to `heap`; false if memory is out. */
bool mixture_init(mixture *map, size_t size, arena *heap);

/* Adds a part of no weight, unless the matrix is not positive definite or there is no room. */
mixture_part *mixture_add(mixture *map, const double *mean, const double *matrix,
                          bool is_precision);

/* The squared distance from a part's mean, in its sds. */
double mixture_distance2(const mixture *map, const mixture_part *part, const double *point);

/* The point that standard normal `scores` stand for in a part. */
void mixture_place(const mixture *map, const mixture_part *part, const float *scores,
                   double *point);

/* The log density, up to a constant. `shares` may be NULL, or gets each part's share in it. */
double mixture_log_density(const mixture *map, const double *point, double *shares);

/* Fits the parts to points[count][size] by expectation and maximisation, and splits the heaviest
 * part `splits` times. A part that loses its points keeps a little weight, so that a rare mode is
 * not forgotten. False if memory is out. */
bool mixture_fit(mixture *map, const double *points, size_t count, size_t splits);
