/* Large single-precision matrix products on the pool. The work is cut into the same blocks on any
 * number of threads, so the results are the same too. Matrices are stored by rows. */
#pragma once

#include "core/pool.h"

/* right[size][width] = inverse(lower) x right */
void dense_solve(size_t size, const float *lower, size_t width, float *right, pool *threads);

/* The lower triangle of square[size][size] += sign x transpose(rows) x rows, for rows[count][size].
 */
void dense_add_gram(size_t size, float *square, float sign, size_t count, const float *rows,
                    pool *threads);

/* rows[count][size] = rows x transpose(lower) */
void dense_colour(size_t size, const float *lower, size_t count, float *rows, pool *threads);

/* Replaces the lower triangle with its Cholesky factor. False if it is not positive definite. */
bool dense_factor(size_t size, float *square, pool *threads);

/* The diagonal of inverse(lower x transpose(lower)). False if memory runs out. */
bool dense_inverse_diagonal(size_t size, const float *lower, float *diagonal, pool *threads);

/* Copies the lower triangle over the upper. */
void dense_mirror(size_t size, float *square, pool *threads);
