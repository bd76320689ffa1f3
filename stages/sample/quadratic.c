#include "sample/quadratic.h"

#include "core/arena.h"

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { LEFT_OUT_ONE_IN = 8 };
static const double RIDGE = 0.2;

/* Three groups of terms, each with a prior variance of 1 in all: the coordinates, their squares,
 * and all their products. Hermite's forms of them have a mean of 0. */
typedef struct {
    int count, fitted, size;
    const double *points;
    double linear, square, product; /* the prior variance of one term */
    double *squares;                /* [point][dimension], less 1 */
    double *kernel;                 /* [point][point], the lower triangle */
    double *pull, *predicted;
} regression;

static void fill_kernel(regression *fit)
{
    size_t count = (size_t)fit->count;
    double *norm = fit->pull;
    for (size_t i = 0; i < count * (size_t)fit->size; i++)
        fit->squares[i] = fit->points[i] * fit->points[i] - 1;
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, fit->count, fit->size, 1, fit->points,
                fit->size, 0, fit->kernel, fit->count);
    for (size_t i = 0; i < count; i++) {
        norm[i] = fit->kernel[i * count + i];
        for (size_t j = 0; j <= i; j++) {
            double dot = fit->kernel[i * count + j];
            fit->kernel[i * count + j] = fit->linear * dot + (i == j ? RIDGE : 0) +
                                         fit->product * (dot * dot - norm[i] - norm[j] + fit->size);
        }
    }
    cblas_dsyrk(CblasRowMajor, CblasLower, CblasNoTrans, fit->count, fit->size, fit->square,
                fit->squares, fit->size, 1, fit->kernel, fit->count);
}

/* The slope of the left-out values against their predictions, within 0 and 1. */
static double believed_share(const regression *fit, const double *values)
{
    size_t left = (size_t)(fit->count - fit->fitted);
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)left, fit->fitted, 1,
                fit->kernel + (size_t)fit->fitted * (size_t)fit->count, fit->count, fit->pull, 1, 0,
                fit->predicted, 1);
    double share = gsl_stats_covariance(fit->predicted, 1, values + fit->fitted, 1, left) /
                   gsl_stats_variance(fit->predicted, 1, left);
    return share > 0 ? fmin(share, 1) : 0;
}

static void find_terms(const regression *fit, double *slope, double *curvature)
{
    size_t size = (size_t)fit->size;
    memset(curvature, 0, size * size * sizeof *curvature);
    cblas_dgemv(CblasRowMajor, CblasTrans, fit->fitted, fit->size, fit->linear, fit->points,
                fit->size, fit->pull, 1, 0, slope, 1);
    for (size_t i = 0; i < (size_t)fit->fitted; i++) {
        const double *point = fit->points + i * size;
        cblas_dger(CblasRowMajor, fit->size, fit->size, fit->product * fit->pull[i], point, 1,
                   point, 1, curvature, fit->size);
        for (size_t k = 0; k < size; k++)
            curvature[k * size + k] +=
                fit->pull[i] * (fit->square * fit->squares[i * size + k] - fit->product);
    }
}

static bool solve(regression *fit, const double *values, error *err)
{
    fill_kernel(fit);
    double mean = gsl_stats_mean(values, 1, (size_t)fit->count);
    for (int i = 0; i < fit->fitted; i++)
        fit->pull[i] = values[i] - mean;
    if (LAPACKE_dposv_work(LAPACK_COL_MAJOR, 'U', fit->fitted, 1, fit->kernel, fit->count,
                           fit->pull, fit->count) != 0)
        return FAIL(err, ERROR_NUMERIC, "the proposal cannot be refitted");
    cblas_dscal(fit->fitted, believed_share(fit, values), fit->pull, 1);
    return true;
}

bool quadratic_fit(const double *points, const double *values, size_t count, size_t dimensions,
                   double *slope, double *curvature, error *err)
{
    arena heap = {0};
    double size = (double)dimensions;
    regression fit = {.count = (int)count,
                      .fitted = (int)(count - count / LEFT_OUT_ONE_IN),
                      .size = (int)dimensions,
                      .points = points,
                      .linear = 1 / size,
                      .square = 1 / (2 * size),
                      .product = 1 / (size * (size + 1)),
                      .squares = ARENA_NEW(&heap, double, (count * dimensions)),
                      .kernel = ARENA_NEW(&heap, double, (count * count)),
                      .pull = ARENA_NEW(&heap, double, count),
                      .predicted = ARENA_NEW(&heap, double, count)};
    bool ok = heap.failed ? FAIL_MEMORY(err) : solve(&fit, values, err);
    if (ok)
        find_terms(&fit, slope, curvature);
    arena_free(&heap);
    return ok;
}
