/* Data that is Gaussian with the covariance S = fixed + sum of variance[k] x part[k]. A part is a
 * covariance of the data, or of unknowns that the data sees through `rays`. Square matrices hold
 * their lower triangles, by rows. variances.h fits the variances. */
#pragma once

#include "core/arena.h"
#include "core/sparse.h"

enum { EVIDENCE_MOST_PARTS = 16 };

/* The sd of a part is log-normal: `spread` is the sd of its logarithm. It never exceeds `most`. */
typedef struct {
    double median, spread, most;
} hyperprior;

typedef enum { PART_MATRIX, PART_DIAGONAL, PART_UNKNOWNS } part_form;

typedef struct {
    part_form form;
    float *values;      /* the matrix, or its diagonal */
    symmetric unknowns; /* the caller sets it, for that form */
    hyperprior prior;
    double variance;
} evidence_part;

typedef struct {
    size_t size;
    const sparse *rays; /* [datum][unknown] */
    double *data;
    float *fixed;
    double *fixed_diagonal;
    evidence_part parts[EVIDENCE_MOST_PARTS];
    size_t count;

    /* Set by evidence_project. */
    float *unknowns;  /* their covariance, whole: the sum of their parts */
    float *projected; /* rays x that x transpose(rays) */

    /* Set by evidence_solve. */
    float *factor; /* Cholesky's, of S */
    double *alpha; /* inverse(S) x data */
} evidence;

/* It borrows `rays`, which must have its columns, and its rows by the time of evidence_project. */
bool evidence_init(evidence *model, size_t size, const sparse *rays, arena *heap, error *err);

/* A part of zeros, with its variance at the median. NULL when memory runs out. */
evidence_part *evidence_add(evidence *model, hyperprior prior, part_form form, arena *heap);

/* Follows any change to the rays, or to a part of the unknowns or its variance. */
bool evidence_project(evidence *model, pool *threads, error *err);

bool evidence_solve(evidence *model, pool *threads, error *err);
