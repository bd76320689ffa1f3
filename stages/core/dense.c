#include "core/dense.h"

#include <cblas.h>
#include <lapacke.h>
#include <stdlib.h>
#include <string.h>

enum { BLOCK = 128, TILE = 32 };

typedef struct {
    int size, stride; /* of the square matrix */
    const float *from;
    float *to;
    int count; /* the other dimension of the oblong one */
    float sign;
} job;

static size_t blocks(size_t size)
{
    return (size + BLOCK - 1) / BLOCK;
}

static int block_size(int size, size_t first)
{
    return size - (int)first < BLOCK ? size - (int)first : BLOCK;
}

static void solve_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t first = item * BLOCK;
    cblas_strsm(CblasRowMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, work->size,
                block_size(work->count, first), 1, work->from, work->size, work->to + first,
                work->count);
}

void dense_solve(size_t size, const float *lower, size_t width, float *right, pool *threads)
{
    job work = {.size = (int)size, .from = lower, .count = (int)width};
    work.to = right;
    pool_run(threads, blocks(width), solve_task, &work);
}

/* One band of rows, the longest first so that the threads end together. */
static void gram_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t first = (blocks(work->size) - 1 - item) * BLOCK;
    int height = block_size(work->size, first);
    cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, height, (int)first + height, work->count,
                work->sign, work->from + first, work->size, work->from, work->size, 1,
                work->to + first * work->size, work->size);
}

void dense_add_gram(size_t size, float *square, float sign, size_t count, const float *rows,
                    pool *threads)
{
    job work = {.size = (int)size, .from = rows, .count = (int)count, .sign = sign};
    work.to = square;
    pool_run(threads, blocks(size), gram_task, &work);
}

static void colour_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t first = item * BLOCK;
    cblas_strmm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                block_size(work->count, first), work->size, 1, work->from, work->size,
                work->to + first * work->size, work->size);
}

void dense_colour(size_t size, const float *lower, size_t count, float *rows, pool *threads)
{
    job work = {.size = (int)size, .from = lower, .count = (int)count};
    work.to = rows;
    pool_run(threads, blocks(count), colour_task, &work);
}

/* In the two tasks of a factorisation, `to` is the corner of a block just factored, and `size`
 * counts the rows below that block. */
static void divide_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t first = item * BLOCK;
    cblas_strsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                block_size(work->size, first), BLOCK, 1, work->to, work->stride,
                work->to + (BLOCK + first) * work->stride, work->stride);
}

static void eliminate_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t first = (blocks(work->size) - 1 - item) * BLOCK;
    int height = block_size(work->size, first);
    float *below = work->to + (size_t)BLOCK * work->stride;
    float *band = below + first * work->stride;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, height, (int)first + height, BLOCK, -1,
                band, work->stride, below, work->stride, 1, band + BLOCK, work->stride);
}

bool dense_factor(size_t size, float *square, pool *threads)
{
    for (size_t first = 0; first < size; first += BLOCK) {
        int width = block_size((int)size, first);
        job work = {.size = (int)(size - first) - width, .stride = (int)size};
        work.to = square + first * size + first;
        /* A lower triangle by rows is an upper one by columns. */
        if (LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'U', width, work.to, work.stride) != 0)
            return false;
        pool_run(threads, blocks(work.size), divide_task, &work);
        pool_run(threads, blocks(work.size), eliminate_task, &work);
    }
    return true;
}

typedef struct {
    job common;
    float *scratch; /* [worker][BLOCK][size] */
} inversion;

/* Some columns of inverse(lower), which are zero above the diagonal, and their squared lengths. */
static void inverse_task(void *context, size_t item, int worker)
{
    const inversion *job = context;
    int size = job->common.size;
    size_t first = item * BLOCK;
    int width = block_size(size, first);
    int length = size - (int)first;
    float *columns = job->scratch + (size_t)worker * BLOCK * size;
    memset(columns, 0, (size_t)width * length * sizeof *columns);
    for (int k = 0; k < width; k++)
        columns[k * length + k] = 1;
    cblas_strsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, width, length, 1,
                job->common.from + first * (size + 1), size, columns, length);
    for (size_t k = 0; k < (size_t)width; k++)
        job->common.to[first + k] =
            cblas_sdot(length, columns + k * length, 1, columns + k * length, 1);
}

bool dense_inverse_diagonal(size_t size, const float *lower, float *diagonal, pool *threads)
{
    inversion work = {{.size = (int)size, .from = lower},
                      reallocarray(NULL, size * pool_size(threads), BLOCK * sizeof(float))};
    work.common.to = diagonal;
    if (!work.scratch)
        return false;
    pool_run(threads, blocks(size), inverse_task, &work);
    free(work.scratch);
    return true;
}

/* One band of rows of the upper triangle, in tiles that fit the cache. */
static void mirror_task(void *context, size_t item, int worker)
{
    (void)worker;
    const job *work = context;
    size_t size = work->size;
    size_t top = item * TILE;
    for (size_t left = top; left < size; left += TILE)
        for (size_t row = top; row < top + TILE && row < size; row++)
            for (size_t column = left > row ? left : row; column < left + TILE && column < size;
                 column++)
                work->to[row * size + column] = work->to[column * size + row];
}

void dense_mirror(size_t size, float *square, pool *threads)
{
    job work = {.size = (int)size};
    work.to = square;
    pool_run(threads, (size + TILE - 1) / TILE, mirror_task, &work);
}
