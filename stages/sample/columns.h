/* The worst mixing among many quantities that the same chains drew. */
#pragma once

#include "core/pool.h"
#include "sample/convergence.h"

/* Folds into `worst` each column of values[draw][chain][width]. */
bool mixing_of_columns(const float *values, size_t draws, size_t chains, size_t width,
                       pool *threads, mixing *worst, error *err);
