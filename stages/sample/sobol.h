/* Sobol points from Joe and Kuo's direction numbers. */
#pragma once

#include "core/error.h"

#include <stdint.h>

enum { SOBOL_MOST_DIMENSIONS = 4096 };

typedef struct sobol sobol;

/* Without `scramble` the points are the classical ones, and `seed` is not used. */
sobol *sobol_new(int dimensions, bool scramble, uint64_t seed, error *err);
void sobol_free(sobol *sequence);

/* Point `index`, in any order and from any thread. Scrambled values are never 0 or 1. */
void sobol_point(const sobol *sequence, uint32_t index, double *point);
