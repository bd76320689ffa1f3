#include "sample/quadratic.h"

#include "core/arena.h"
#include "core/square.h"

#include <cblas.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum { LEFT_OUT_ONE_IN = 8 };
static const double RIDGE = 0.2;

/* Three groups of terms, each with a prior variance of 1 in all: the coordinates, their squares,
 * and all their products. Hermite's forms of them have a mean of 0. */
typedef struct {
    size_t count, fitted, size;
    const double *points;
    double linear, square, product; /* the prior variance of one term */
    double *columns, *squares;      /* [dimension][fitted point]; the second are less 1 */
    double *norm;                   /* of each fitted point, squared */
    double *kernel;                 /* [fitted point][fitted point] */
    double *pull, *predicted;
} regression;

/* From the products of the points. */
static void finish_row(void *context, size_t i, int worker)
{
    (void)worker;
    const regression *fit = context;
    double *row = fit->kernel + i * fit->fitted;
    for (size_t j = i; j < fit->fitted; j++)
        row[j] = fit->linear * row[j] +
                 fit->product * (row[j] * row[j] - fit->norm[i] - fit->norm[j] + (double)fit->size);
    row[i] += RIDGE;
}

static void fill_kernel(regression *fit, pool *threads)
{
    for (size_t i = 0; i < fit->fitted; i++)
        for (size_t k = 0; k < fit->size; k++) {
            double value = fit->points[i * fit->size + k];
            fit->columns[k * fit->fitted + i] = value;
            fit->squares[k * fit->fitted + i] = value * value - 1;
            fit->norm[i] += value * value;
        }
    square_add_gram(fit->fitted, fit->kernel, 0, 1, fit->size, fit->columns, threads);
    pool_run(threads, fit->fitted, finish_row, fit);
    square_add_gram(fit->fitted, fit->kernel, 1, fit->square, fit->size, fit->squares, threads);
}

static void find_terms(const regression *fit, double *slope, double *curvature)
{
    int size = (int)fit->size;
    memset(curvature, 0, fit->size * fit->size * sizeof *curvature);
    cblas_dgemv(CblasRowMajor, CblasTrans, (int)fit->fitted, size, fit->linear, fit->points, size,
                fit->pull, 1, 0, slope, 1);
    for (size_t i = 0; i < fit->fitted; i++) {
        const double *point = fit->points + i * fit->size;
        cblas_dger(CblasRowMajor, size, size, fit->product * fit->pull[i], point, 1, point, 1,
                   curvature, size);
        for (size_t k = 0; k < fit->size; k++)
            curvature[k * fit->size + k] +=
                fit->pull[i] * (fit->square * fit->squares[k * fit->fitted + i] - fit->product);
    }
}

/* The slope of the left-out values against their predictions, within 0 and 1. */
static double believed_share(const regression *fit, const double *values, const double *slope,
                             const double *curvature)
{
    size_t left = fit->count - fit->fitted;
    for (size_t i = 0; i < left; i++) {
        const double *point = fit->points + (fit->fitted + i) * fit->size;
        for (size_t k = 0; k < fit->size; k++)
            fit->predicted[i] +=
                point[k] *
                (slope[k] + cblas_ddot((int)fit->size, curvature + k * fit->size, 1, point, 1));
    }
    double share = gsl_stats_covariance(fit->predicted, 1, values + fit->fitted, 1, left) /
                   gsl_stats_variance(fit->predicted, 1, left);
    return share > 0 ? fmin(share, 1) : 0;
}

static bool solve(regression *fit, const double *values, pool *threads, error *err)
{
    fill_kernel(fit, threads);
    double mean = gsl_stats_mean(values, 1, fit->count);
    for (size_t i = 0; i < fit->fitted; i++)
        fit->pull[i] = values[i] - mean;
    if (!square_factor(fit->fitted, fit->kernel, threads, err))
        return false;
    square_solve(fit->fitted, fit->kernel, fit->pull);
    return true;
}

bool quadratic_fit(const double *points, const double *values, size_t count, size_t dimensions,
                   double *slope, double *curvature, pool *threads, error *err)
{
    arena heap = {0};
    double size = (double)dimensions;
    size_t fitted = count - count / LEFT_OUT_ONE_IN;
    regression fit = {.count = count,
                      .fitted = fitted,
                      .size = dimensions,
                      .points = points,
                      .linear = 1 / size,
                      .square = 1 / (2 * size),
                      .product = 1 / (size * (size + 1)),
                      .columns = ARENA_NEW(&heap, double, (fitted * dimensions)),
                      .squares = ARENA_NEW(&heap, double, (fitted * dimensions)),
                      .norm = ARENA_NEW(&heap, double, fitted),
                      .kernel = ARENA_NEW(&heap, double, (fitted * fitted)),
                      .pull = ARENA_NEW(&heap, double, fitted),
                      .predicted = ARENA_NEW(&heap, double, count - fitted)};
    bool ok = heap.failed ? FAIL_MEMORY(err) : solve(&fit, values, threads, err);
    if (ok) {
        find_terms(&fit, slope, curvature);
        double share = believed_share(&fit, values, slope, curvature);
        cblas_dscal((int)dimensions, share, slope, 1);
        cblas_dscal((int)(dimensions * dimensions), share, curvature, 1);
    }
    arena_free(&heap);
    return ok;
}
