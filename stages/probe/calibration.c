#include "probe/calibration.h"

#include "core/arena.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum { OF_READING, OF_PLACE, OF_EPOCH, SPREADS };
enum { STEPS = 7, NODES = STEPS * STEPS * STEPS, MOST_ZOOMS = 5 };

/* Each unknown sd has an exponential prior with this mean, cut off at `PRIOR_REACH` means. */
static const double PRIOR_SD[SPREADS] = {0.015, 0.015, 0.003};
static const double PRIOR_REACH = 7;
static const double LEAST_NOISE = 0.001;

/* Slopes that ground can have. Held within them, a poor fit cannot talk the radar's error down. */
static const double LEAST_SLOPE = 0.09, MOST_SLOPE = 0.2;

typedef struct {
    const calibration_point *points;
    size_t count;
    const double *covariance;
    double centre; /* of the indices: the line is a (index - centre) + level */
    double slope;  /* turns the radar's error into moisture */
    double *matrix, *columns;
} problem;

/* The Gaussian posterior of the line, given the sds. */
typedef struct {
    double sd[SPREADS];
    double log_weight, weight;
    double a, level, a_variance, level_variance, cross;
} node;

typedef struct {
    double least[SPREADS], most[SPREADS];
} extent;

static void fill_matrix(const problem *given, const double sd[SPREADS])
{
    const calibration_point *points = given->points;
    size_t n = given->count;
    for (size_t i = 0; i < n; i++) {
        double *row = given->matrix + i * n;
        for (size_t j = i; j < n; j++)
            row[j] = given->slope * given->slope * given->covariance[i * n + j] +
                     (points[i].place == points[j].place) * sd[OF_PLACE] * sd[OF_PLACE] +
                     (points[i].epoch == points[j].epoch) * sd[OF_EPOCH] * sd[OF_EPOCH];
        row[i] += sd[OF_READING] * sd[OF_READING] + points[i].sd * points[i].sd +
                  LEAST_NOISE * LEAST_NOISE;
    }
}

/* Generalised least squares, about the prior's slope, and its marginal likelihood. */
static bool solve(const problem *given, node *at)
{
    int n = (int)given->count;
    double *x = given->columns, *one = x + n, *y = one + n;
    fill_matrix(given, at->sd);
    if (LAPACKE_dpotrf(LAPACK_COL_MAJOR, 'L', n, given->matrix, n) != 0)
        return false;
    for (int i = 0; i < n; i++) {
        x[i] = given->points[i].index - given->centre;
        one[i] = 1;
        y[i] = given->points[i].theta - CALIBRATION_SLOPE * x[i];
        at->log_weight -= log(given->matrix[(size_t)i * given->count + (size_t)i]);
    }
    cblas_dtrsm(CblasColMajor, CblasLeft, CblasLower, CblasNoTrans, CblasNonUnit, n, 3, 1,
                given->matrix, n, x, n);
    double xx = cblas_ddot(n, x, 1, x, 1) + 1 / (CALIBRATION_SLOPE_SD * CALIBRATION_SLOPE_SD);
    double xo = cblas_ddot(n, x, 1, one, 1), oo = cblas_ddot(n, one, 1, one, 1);
    double xy = cblas_ddot(n, x, 1, y, 1), oy = cblas_ddot(n, one, 1, y, 1);
    double determinant = xx * oo - xo * xo;
    at->a_variance = oo / determinant;
    at->level_variance = xx / determinant;
    at->cross = -xo / determinant;
    double steeper = at->a_variance * xy + at->cross * oy;
    at->a = CALIBRATION_SLOPE + steeper;
    at->level = at->cross * xy + at->level_variance * oy;
    double misfit = cblas_ddot(n, y, 1, y, 1) - steeper * xy - at->level * oy;
    at->log_weight -= (misfit + log(determinant)) / 2;
    return isfinite(at->log_weight);
}

static int step_of(int index, int spread)
{
    return (spread == OF_READING ? index
            : spread == OF_PLACE ? index / STEPS
                                 : index / STEPS / STEPS) %
           STEPS;
}

/* The midpoint rule. The weights sum to 1. */
static bool weigh(const problem *given, const extent *box, node nodes[NODES])
{
    double best = -INFINITY, sum = 0;
    for (int i = 0; i < NODES; i++) {
        nodes[i] = (node){0};
        for (int k = 0; k < SPREADS; k++) {
            nodes[i].sd[k] =
                box->least[k] + (step_of(i, k) + 0.5) / STEPS * (box->most[k] - box->least[k]);
            nodes[i].log_weight -= nodes[i].sd[k] / PRIOR_SD[k];
        }
        if (!solve(given, &nodes[i]))
            return false;
        best = fmax(best, nodes[i].log_weight);
    }
    for (int i = 0; i < NODES; i++)
        sum += nodes[i].weight = exp(nodes[i].log_weight - best);
    for (int i = 0; i < NODES; i++)
        nodes[i].weight /= sum;
    return true;
}

/* Closes in on where the weight lies, and tells whether that is worth another pass. A step to
 * spare on each side lets the box move back, should a coarse pass have misplaced it. */
static bool zoom(const node nodes[NODES], extent *box)
{
    const double negligible = 2e-3, worthwhile = 0.6;
    bool again = false;
    for (int k = 0; k < SPREADS; k++) {
        double share[STEPS] = {0};
        for (int i = 0; i < NODES; i++)
            share[step_of(i, k)] += nodes[i].weight;
        int first = 0, last = STEPS - 1;
        while (share[first] < negligible)
            first++;
        while (share[last] < negligible)
            last--;
        double width = box->most[k] - box->least[k], start = box->least[k];
        box->least[k] = fmax(start + (first - 0.5) * width / STEPS, 0);
        box->most[k] = fmin(start + (last + 1.5) * width / STEPS, PRIOR_REACH * PRIOR_SD[k]);
        again |= box->most[k] - box->least[k] < worthwhile * width;
    }
    return again;
}

static calibration average(const node nodes[NODES], double centre)
{
    calibration fit = {0};
    for (const node *at = nodes; at < nodes + NODES; at++) {
        fit.a += at->weight * at->a;
        fit.b += at->weight * (at->level - centre * at->a);
        fit.reading_sd += at->weight * at->sd[OF_READING];
        fit.place_sd += at->weight * at->sd[OF_PLACE];
        fit.epoch_sd += at->weight * at->sd[OF_EPOCH];
    }
    double aa = 0, ab = 0, bb = 0;
    for (const node *at = nodes; at < nodes + NODES; at++) {
        double a = at->a - fit.a, b = at->level - centre * at->a - fit.b;
        aa += at->weight * (at->a_variance + a * a);
        ab += at->weight * (at->cross - centre * at->a_variance + a * b);
        bb += at->weight *
              (at->level_variance - centre * (2 * at->cross - centre * at->a_variance) + b * b);
    }
    fit.a_sd = sqrt(aa);
    fit.b_sd = sqrt(bb);
    fit.correlation = ab / (fit.a_sd * fit.b_sd);
    return fit;
}

static bool integrate(problem *given, node nodes[NODES], calibration *fit)
{
    extent box = {0};
    for (int k = 0; k < SPREADS; k++)
        box.most[k] = PRIOR_REACH * PRIOR_SD[k];
    for (int pass = 0; pass <= MOST_ZOOMS; pass++) {
        if (!weigh(given, &box, nodes))
            return false;
        *fit = average(nodes, given->centre);
        given->slope = fmin(fmax(fit->a, LEAST_SLOPE), MOST_SLOPE);
        if (!zoom(nodes, &box) && pass > 0)
            break;
    }
    return true;
}

bool calibration_fit(const calibration_point *points, size_t count, const double *covariance,
                     calibration *fit, error *err)
{
    arena heap = {0};
    problem given = {points,
                     count,
                     covariance,
                     .slope = CALIBRATION_SLOPE,
                     .matrix = ARENA_NEW(&heap, double, (count * count)),
                     .columns = ARENA_NEW(&heap, double, 3 * count)};
    node *nodes = ARENA_NEW(&heap, node, NODES);
    for (size_t i = 0; i < count; i++)
        given.centre += points[i].index / (double)count;
    bool done = heap.failed ? FAIL_MEMORY(err)
                            : integrate(&given, nodes, fit) ||
                                  FAIL(err, ERROR_NUMERIC, "the calibration could not be fitted");
    arena_free(&heap);
    return done;
}
