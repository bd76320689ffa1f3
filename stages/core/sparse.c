#include "core/sparse.h"

#include "core/wide.h"

#include <stdlib.h>
#include <string.h>

/* Rows of a sandwich that are made together, so that its inner loop runs on whole vectors. */
enum { BAND = 32, BAND_VECTORS = BAND / 8 };

/* Rows that are added to a sum in one pass over it. */
enum { GROUP = 8 };

/* Columns that one task of symmetric_apply takes. */
enum { STRIP = 640 };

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

WIDE static void add_scaled(size_t size, double weight, const float *row, const float *scale,
                            double *sum)
{
    for (size_t j = 0; j < size; j++)
        sum[j] += weight * (row[j] * (scale ? scale[j] : 1));
}

typedef struct {
    const symmetric *matrix;
    const double *vector;
    double *result;
} application;

/* Some entries of the result, each summed in the same order on any number of threads. */
static void apply_task(void *context, size_t item, int worker)
{
    (void)worker;
    const application *job = context;
    const symmetric *matrix = job->matrix;
    const float *scale = matrix->scale;
    size_t first = item * STRIP;
    size_t count = matrix->size - first < STRIP ? matrix->size - first : STRIP;
    for (size_t i = 0; i < matrix->size; i++)
        if (job->vector[i] != 0)
            add_scaled(count, job->vector[i] * (scale ? scale[i] : 1),
                       symmetric_row(matrix, i) + first, scale ? scale + first : NULL,
                       job->result + first);
}

void symmetric_apply(const symmetric *matrix, const double *vector, double *result, pool *threads)
{
    application job = {matrix, vector, NULL};
    job.result = result;
    pool_run(threads, (matrix->size + STRIP - 1) / STRIP, apply_task, &job);
}

typedef struct {
    const sparse *matrix;
    const symmetric *middle;
    float *result;
    float *scratch; /* [worker][BAND + 1][size] */
} product;

WIDE static void add_group(size_t size, const float *const *rows, const float *weights,
                           float *restrict sum)
{
    for (size_t j = 0; j < size; j++) {
        float total = sum[j];
        for (int k = 0; k < GROUP; k++)
            total += weights[k] * rows[k][j];
        sum[j] = total;
    }
}

static void row_times(const product *job, size_t row, float *result)
{
    const sparse *matrix = job->matrix;
    const symmetric *middle = job->middle;
    size_t end = matrix->start[row + 1];
    memset(result, 0, middle->size * sizeof *result);
    for (size_t first = matrix->start[row]; first < end; first += GROUP) {
        const float *rows[GROUP];
        float weights[GROUP] = {0};
        for (size_t k = 0; k < GROUP; k++) {
            int column = matrix->column[first + k < end ? first + k : first];
            rows[k] = symmetric_row(middle, column);
            if (first + k < end)
                weights[k] = matrix->value[first + k] * (middle->scale ? middle->scale[column] : 1);
        }
        add_group(middle->size, rows, weights, result);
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

WIDE static void row_times_band(const sparse *matrix, size_t row, const float *band, size_t count,
                                float *result)
{
    wide_floats sum[BAND_VECTORS] = {0};
    for (size_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
        const wide_floats *from = (const wide_floats *)(band + (size_t)matrix->column[k] * BAND);
        for (int part = 0; part < BAND_VECTORS; part++)
            sum[part] += matrix->value[k] * from[part];
    }
    memcpy(result, sum, count * sizeof *result);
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
    for (size_t row = first; row < matrix->rows; row++)
        row_times_band(matrix, row, band, count, job->result + row * matrix->rows + first);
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
