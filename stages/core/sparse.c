#include "core/sparse.h"

#include <cblas.h>
#include <stdlib.h>
#include <string.h>

/* Rows of a sandwich that are made together, so that its inner loop runs on whole vectors. */
enum { BAND = 32 };

bool sparse_init(sparse *matrix, size_t most_rows, size_t columns, error *err)
{
    *matrix = (sparse){.columns = columns,
                       .start = calloc(most_rows + 1, sizeof(size_t)),
                       .last = calloc(columns + 1, sizeof(size_t))};
    return (matrix->start && matrix->last) || FAIL_MEMORY(err);
}

void sparse_free(sparse *matrix)
{
    free(matrix->start);
    free(matrix->column);
    free(matrix->value);
    free(matrix->last);
    *matrix = (sparse){0};
}

void sparse_clear(sparse *matrix)
{
    matrix->rows = matrix->entries = 0;
    memset(matrix->last, 0, matrix->columns * sizeof(size_t));
}

static bool grow(sparse *matrix)
{
    size_t capacity = 2 * matrix->capacity + 1024;
    int *column = realloc(matrix->column, capacity * sizeof *column);
    if (column)
        matrix->column = column;
    float *value = realloc(matrix->value, capacity * sizeof *value);
    if (value)
        matrix->value = value;
    if (column && value)
        matrix->capacity = capacity;
    else
        matrix->failed = true;
    return !matrix->failed;
}

void sparse_add(sparse *matrix, int column, float value)
{
    if (matrix->last[column] > matrix->start[matrix->rows]) {
        matrix->value[matrix->last[column] - 1] += value;
    } else if (matrix->entries < matrix->capacity || grow(matrix)) {
        matrix->column[matrix->entries] = column;
        matrix->value[matrix->entries] = value;
        matrix->last[column] = ++matrix->entries;
    }
}

void sparse_end_row(sparse *matrix)
{
    matrix->start[++matrix->rows] = matrix->entries;
}

double sparse_dot(const sparse *matrix, size_t row, const double *vector)
{
    double sum = 0;
    for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
        sum += matrix->value[k] * vector[matrix->column[k]];
    return sum;
}

void sparse_spread(const sparse *matrix, const double *vector, double *result)
{
    for (size_t row = 0; row < matrix->rows; row++)
        for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
            result[matrix->column[k]] += matrix->value[k] * vector[row];
}

void symmetric_apply(const symmetric *matrix, double factor, const double *vector, double *result)
{
    const float *scale = matrix->scale;
    for (size_t i = 0; i < matrix->size; i++) {
        const float *row = matrix->row(matrix->source, i);
        double weight = factor * vector[i] * (scale ? scale[i] : 1);
        for (size_t j = 0; weight != 0 && j < matrix->size; j++)
            result[j] += weight * row[j] * (scale ? scale[j] : 1);
    }
}

typedef struct {
    const sparse *matrix;
    const symmetric *middle;
    float *result;
    float *scratch; /* [worker][BAND + 1][size] */
} product;

static void row_times(const product *job, size_t row, float *result)
{
    const sparse *matrix = job->matrix;
    const symmetric *middle = job->middle;
    memset(result, 0, middle->size * sizeof *result);
    for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        int column = matrix->column[k];
        float value = matrix->value[k] * (middle->scale ? middle->scale[column] : 1);
        cblas_saxpy((int)middle->size, value, middle->row(middle->source, column), 1, result, 1);
    }
    for (size_t i = 0; middle->scale && i < middle->size; i++)
        result[i] *= middle->scale[i];
}

static void times_task(void *context, size_t row, int worker)
{
    (void)worker;
    const product *job = context;
    row_times(job, row, job->result + row * job->middle->size);
}

void sparse_times(const sparse *matrix, const symmetric *middle, float *result, pool *threads)
{
    product job = {matrix, middle, NULL, NULL};
    job.result = result;
    pool_run(threads, matrix->rows, times_task, &job);
}

static void sandwich_task(void *context, size_t item, int worker)
{
    const product *job = context;
    const sparse *matrix = job->matrix;
    size_t size = job->middle->size;
    size_t first = item * BAND;
    size_t count = matrix->rows - first < BAND ? matrix->rows - first : BAND;
    float *line = job->scratch + (size_t)worker * (BAND + 1) * size;
    float *band = line + size; /* [size][BAND] */
    for (size_t lane = 0; lane < count; lane++) {
        row_times(job, first + lane, line);
        for (size_t i = 0; i < size; i++)
            band[i * BAND + lane] = line[i];
    }
    for (size_t row = first; row < matrix->rows; row++) {
        float sum[BAND] = {0};
        for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            const float *from = band + (size_t)matrix->column[k] * BAND;
#pragma GCC unroll 32
            for (int lane = 0; lane < BAND; lane++)
                sum[lane] += matrix->value[k] * from[lane];
        }
        memcpy(job->result + row * matrix->rows + first, sum, count * sizeof(float));
    }
}

bool sparse_sandwich(const sparse *matrix, const symmetric *middle, float *result, pool *threads,
                     error *err)
{
    float *scratch = calloc((size_t)pool_size(threads) * (BAND + 1) * middle->size, sizeof(float));
    if (!scratch)
        return FAIL_MEMORY(err);
    product job = {matrix, middle, NULL, scratch};
    job.result = result;
    pool_run(threads, (matrix->rows + BAND - 1) / BAND, sandwich_task, &job);
    free(scratch);
    return true;
}
