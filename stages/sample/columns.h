/* The mixing of many quantities that the same chains drew. */
#pragma once

#include "core/pool.h"
#include "sample/convergence.h"

/* Measures each column of values[draw][chain][width]. */
bool mixing_of_each(const float *values, size_t draws, size_t chains, size_t width, pool *threads,
                    mixing *each, error *err);

/* Folds them all into `worst`. */
bool mixing_of_columns(const float *values, size_t draws, size_t chains, size_t width,
                       pool *threads, mixing *worst, error *err);
