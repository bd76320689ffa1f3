/* The Kalman update that ends an epoch, and the Gaussian that draws are made from. */
#pragma once

#include "field/problem.h"

/* The posterior without the terms of single pairs, which nothing needs to draw. */
typedef struct {
    size_t size;
    size_t change; /* where the change starts; the entries before it are those of the state */
    float *mean;
    float *root; /* the Cholesky factor of the covariance, given the variances */
    /* How the mean moves with the doubt in the variances, as [doubts][size]. */
    size_t doubts;
    float *doubt;
    double variance_sd[EVIDENCE_MOST_PARTS];
    float *whitened_gain; /* [stack][entry of the state]: inverse(factor of S) x design x prior */
} posterior;

/* Follows fit_problem. Turns the problem's state into the posterior, in its lower triangle, and
 * sets the predicted times. The result belongs to the problem's heap. */
bool posterior_form(problem *task, posterior *result, error *err);
