/* Sparse matrices by rows, and their products with symmetric matrices. */
#pragma once

#include "core/error.h"
#include "core/pool.h"

/* Built row by row: sparse_add for each entry, then sparse_end_row. */
typedef struct {
    size_t rows, columns;
    size_t *start; /* row i owns entries start[i] to start[i + 1] - 1 */
    int *column;
    float *value;
    size_t entries, capacity;
    size_t *last; /* for each column, one past its latest entry */
    bool failed;  /* memory ran out, and entries are missing */
} sparse;

/* The caller frees the matrix, after a failure too. */
bool sparse_init(sparse *matrix, size_t most_rows, size_t columns, error *err);
void sparse_free(sparse *matrix);
void sparse_clear(sparse *matrix);

/* Values added to one column of a row are summed. */
void sparse_add(sparse *matrix, int column, float value);
void sparse_end_row(sparse *matrix);

double sparse_dot(const sparse *matrix, size_t row, const double *vector);
/* result += transpose(matrix) x vector */
void sparse_spread(const sparse *matrix, const double *vector, double *result);

/* A symmetric matrix that gives its rows on request, each scaled on both sides by `scale`. */
typedef struct {
    size_t size;
    const float *(*row)(const void *source, size_t index); /* NULL if `source` holds the rows */
    const void *source;
    const float *scale; /* NULL for ones */
    size_t stride;      /* from one such row to the next */
} symmetric;

static inline symmetric symmetric_stored(size_t size, const float *rows, size_t stride)
{
    return (symmetric){.size = size, .source = rows, .stride = stride};
}

/* Not scaled. */
static inline const float *symmetric_row(const symmetric *matrix, size_t index)
{
    return matrix->row ? matrix->row(matrix->source, index)
                       : (const float *)matrix->source + index * matrix->stride;
}

/* result += matrix x vector */
void symmetric_apply(const symmetric *matrix, const double *vector, double *result, pool *threads);

/* result[row][size] = matrix x middle */
void sparse_times(const sparse *matrix, const symmetric *middle, float *result, pool *threads);

/* The lower triangle of result[row][row] = matrix x middle x transpose(matrix). */
bool sparse_sandwich(const sparse *matrix, const symmetric *middle, float *result, pool *threads,
                     error *err);
