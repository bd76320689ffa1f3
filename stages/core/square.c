#include "core/square.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { STRIP = 72 };

/* The calls below are by columns. `size` is that of the part of `square` that is worked on. */
typedef struct {
    int size, stride;
    double *square;
    const double *from;
    int count; /* of the columns of `from` */
    double keep, factor;
} job;

static size_t strips(int size)
{
    return (size_t)(size + STRIP - 1) / STRIP;
}

static int width_at(int size, int first)
{
    return size - first < STRIP ? size - first : STRIP;
}

static size_t diagonal_at(int stride, int first)
{
    return (size_t)first * (size_t)(stride + 1);
}

static void gram_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const job *work = context;
    int first = (int)strip * STRIP;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasTrans, work->size - first,
                width_at(work->size, first), work->count, work->factor, work->from + first,
                work->stride, work->from + first, work->stride, work->keep,
                work->square + diagonal_at(work->stride, first), work->stride);
}

void square_add_gram(size_t size, double *square, double keep, double factor, size_t count,
                     const double *rows, pool *threads)
{
    job work = {(int)size, (int)size, NULL, rows, (int)count, keep, factor};
    work.square = square;
    pool_run(threads, strips(work.size), gram_strip, &work);
}

/* One block of the strip beneath a corner that has just been factored. */
static void divide_block(void *context, size_t block, int worker)
{
    (void)worker;
    const job *work = context;
    int first = (int)block * STRIP;
    cblas_dtrsm(CblasColMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit,
                width_at(work->size, first), STRIP, 1, work->from, work->stride,
                work->square + first, work->stride);
}

bool square_factor(size_t size, double *square, pool *threads, error *err)
{
    int stride = (int)size;
    for (int first = 0; first < stride; first += STRIP) {
        double *corner = square + diagonal_at(stride, first);
        int width = width_at(stride, first);
        int rest = stride - first - width;
        if (LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', width, corner, stride) != 0)
            return FAIL(err, ERROR_NUMERIC, "a covariance is not positive definite");
        if (rest == 0)
            break;
        pool_run(threads, strips(rest), divide_block,
                 &(job){rest, stride, corner + STRIP, .from = corner});
        pool_run(threads, strips(rest), gram_strip,
                 &(job){rest, stride, corner + diagonal_at(stride, STRIP), corner + STRIP, STRIP, 1,
                        -1});
    }
    return true;
}

/* From any row on, the inverse is that of the factor's own trailing part. */
static void invert_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    const job *work = context;
    int first = (int)strip * STRIP;
    int height = work->size - first;
    int width = width_at(work->size, first);
    double *corner = work->square + diagonal_at(work->size, first);
    for (int column = 0; column < width; column++) {
        memset(corner + (size_t)column * (size_t)work->size, 0, (size_t)height * sizeof *corner);
        corner[diagonal_at(work->size, column)] = 1;
    }
    LAPACKE_dpotrs_work(LAPACK_COL_MAJOR, 'L', height, width,
                        work->from + diagonal_at(work->size, first), work->size, corner,
                        work->size);
}

void square_invert(size_t size, const double *factor, double *inverse, pool *threads)
{
    job work = {.size = (int)size, .from = factor};
    work.square = inverse;
    pool_run(threads, strips(work.size), invert_strip, &work);
}

void square_whiten(size_t size, const double *factor, double *vector)
{
    cblas_dtrsv(CblasColMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)size, factor, (int)size,
                vector, 1);
}

void square_solve(size_t size, const double *factor, double *vector)
{
    square_whiten(size, factor, vector);
    cblas_dtrsv(CblasColMajor, CblasLower, CblasTrans, CblasNonUnit, (int)size, factor, (int)size,
                vector, 1);
}
