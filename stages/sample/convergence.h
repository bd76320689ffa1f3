/* Whether Markov chains have mixed, after Vehtari et al. (2021), Bayesian Analysis 16, 667-718. */
#pragma once

#include "core/error.h"

#include <stddef.h>

typedef struct {
    double rhat; /* rank-normalised and split: the worse of the values and their distances from
                  * the median */
    double ess;  /* the bulk effective sample size */
} mixing;

enum { MIXING_LEAST_DRAWS = 8 };

/* `values` is [chain][draw], with at least MIXING_LEAST_DRAWS in each chain. Chains that never
 * move get the worst figures: an ESS of 1 and an R-hat of 1000. */
bool mixing_of(const float *values, size_t chains, size_t draws, mixing *result, error *err);

mixing mixing_worse(mixing first, mixing second);
