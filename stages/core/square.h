/* Symmetric matrices in double precision, on the pool, in the same strips on any number of threads.
 * They are stored by rows, and only the upper triangle, which is LAPACK's lower one by columns. */
#pragma once

#include "core/pool.h"

/* square[size][size] = keep x square + factor x transpose(rows) x rows, for rows[count][size]. */
void square_add_gram(size_t size, double *square, double keep, double factor, size_t count,
                     const double *rows, pool *threads);

/* Cholesky's factor in place. */
bool square_factor(size_t size, double *square, pool *threads, error *err);

/* These take that factor. */
void square_invert(size_t size, const double *factor, double *inverse, pool *threads);
void square_whiten(size_t size, const double *factor, double *vector);
void square_solve(size_t size, const double *factor, double *vector);
