/* Data that is Gaussian with the covariance S = fixed + sum of variance[k] x part[k], and what it
 * says of those variances under log-normal hyperpriors. Matrices are lower triangles, by rows. */
#pragma once

#include "core/arena.h"
#include "core/pool.h"

#include <stdint.h>

enum { EVIDENCE_MOST_PARTS = 16 };

/* The sd of a part is log-normal: `spread` is the sd of its logarithm. It never exceeds `most`. */
typedef struct {
    double median, spread, most;
} hyperprior;

typedef struct {
    float *matrix;    /* NULL if the part is diagonal */
    double *diagonal; /* NULL if it is not */
    hyperprior prior;
    double variance;
} evidence_part;

typedef struct {
    size_t size;
    double *data;
    float *fixed;
    double *fixed_diagonal;
    evidence_part parts[EVIDENCE_MOST_PARTS];
    size_t count;

    /* Set by evidence_solve. */
    float *factor;   /* Cholesky's, of S */
    double *inverse; /* of S */
    double *alpha;   /* inverse(S) x data */
    double log_density;

    double *pull; /* [part][size]: part x alpha, set by evidence_pull */
} evidence;

bool evidence_init(evidence *model, size_t size, arena *heap, error *err);

/* A part of zeros, with its variance at the median. NULL when memory runs out. */
evidence_part *evidence_add(evidence *model, hyperprior prior, bool diagonal, arena *heap);

bool evidence_solve(evidence *model, error *err);

void evidence_pull(evidence *model, pool *threads);

/* Moves the variances towards the most probable ones. Follows evidence_solve. */
void evidence_improve(evidence *model, pool *threads);

/* Sets the variances to their posterior means. Follows evidence_solve, near the most probable ones.
 * `doubt` gets [count][count]: the sum of its rows' outer products is their covariance. */
bool evidence_average(evidence *model, uint64_t seed, double *doubt, pool *threads, error *err);
