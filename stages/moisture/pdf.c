/* Moments and quantiles are exact for the weighted sample. Only the density is smoothed. */
#include "moisture/pdf.h"

#include "core/wide.h"

#include <float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* A member below this share of the mean weight may not stretch the bins; it counts in an end bin.
 */
static const double NEGLIGIBLE_WEIGHT = 1e-4;
static const double NORMAL_90_PERCENT_SDS = 3.29;
enum { MOST_SMOOTHING_PASSES = 8 };

typedef struct {
    double weight;
    float value;
} draw;

typedef struct {
    size_t count;
    const float *values;
    const double *weights;
    double total, squares; /* of the weights, and of their shares */
    unsigned char *bins;
    double mass[PDF_BINS];
} sample;

/* False if a weight is negative, or a value that has weight is not finite. */
WIDE static bool add_weights(sample *all)
{
    double total = 0;
    double squares = 0;
    double faults = 0;
#pragma omp simd reduction(+ : total, squares, faults)
    for (size_t i = 0; i < all->count; i++) {
        double weight = all->weights[i];
        double size = fabs((double)all->values[i]);
        total += weight;
        squares += weight * weight;
        faults += (size <= FLT_MAX ? 0 : fabs(weight)) + (weight < 0 ? 1 : 0);
    }
    all->total = total;
    all->squares = squares / total / total;
    return faults == 0 && total > 0 && isfinite(total);
}

WIDE static void find_range(const sample *all, pdf *density)
{
    double least_weight = NEGLIGIBLE_WEIGHT * all->total / (double)all->count;
    double lower = INFINITY;
    double upper = -INFINITY;
#pragma omp simd reduction(min : lower) reduction(max : upper)
    for (size_t i = 0; i < all->count; i++) {
        double value = all->values[i];
        double low = all->weights[i] >= least_weight ? value : INFINITY;
        double high = all->weights[i] >= least_weight ? value : -INFINITY;
        lower = low < lower ? low : lower;
        upper = high > upper ? high : upper;
    }
    density->lower = lower;
    density->upper = upper;
}

/* Sums are taken from the lower edge, so that a certain value has an sd of exactly 0. */
WIDE static void find_moments(const sample *all, distribution *result)
{
    double origin = result->density.lower;
    double sum = 0;
    double squares = 0;
#pragma omp simd reduction(+ : sum, squares)
    for (size_t i = 0; i < all->count; i++) {
        double weight = all->weights[i];
        double distance = all->values[i] - origin;
        distance = weight > 0 ? distance : 0;
        sum += weight * distance;
        squares += weight * distance * distance;
    }
    sum /= all->total;
    result->mean = origin + sum;
    result->sd = sqrt(fmax(squares / all->total - sum * sum, 0));
}

WIDE static void fill_bins(sample *all, const pdf *density)
{
    double lower = density->lower;
    double bins_per_unit = PDF_BINS / (density->upper - lower);
    size_t count = all->count;
    const float *values = all->values;
    unsigned char *restrict bins = all->bins;
    for (size_t i = 0; i < count; i++) {
        double position = (values[i] - lower) * bins_per_unit;
        position = position > 0 ? position : 0;
        bins[i] = (unsigned char)(int)(position < PDF_BINS - 1 ? position : PDF_BINS - 1);
    }
    for (size_t i = 0; i < count; i++)
        all->mass[bins[i]] += all->weights[i];
    for (int bin = 0; bin < PDF_BINS; bin++)
        all->mass[bin] /= all->total;
}

static int by_value(const void *first, const void *second)
{
    const draw *a = first;
    const draw *b = second;
    return (a->value > b->value) - (a->value < b->value);
}

/* The least value with `probability` at or below it. Only the bin that holds it is sorted. */
static double sample_quantile(const sample *all, double probability, draw *scratch)
{
    int bin = 0;
    for (; bin < PDF_BINS - 1 && all->mass[bin] < probability; bin++)
        probability -= all->mass[bin];
    size_t count = 0;
    const unsigned char *end = all->bins + all->count;
    for (const unsigned char *at = all->bins; (at = memchr(at, bin, (size_t)(end - at))); at++)
        if (all->weights[at - all->bins] > 0)
            scratch[count++] =
                (draw){all->weights[at - all->bins] / all->total, all->values[at - all->bins]};
    qsort(scratch, count, sizeof *scratch, by_value);
    size_t at = 0;
    for (; at + 1 < count && scratch[at].weight < probability; at++)
        probability -= scratch[at].weight;
    return scratch[at].value;
}

/* Half of Silverman's bandwidth: it evens out the counts, and widens a normal by under 1 %. Each
 * pass of the kernel 1-2-1 adds a variance of half a squared bin. */
static int smoothing_passes(const sample *all, const distribution *result)
{
    double scale = (result->p95 - result->p05) / NORMAL_90_PERCENT_SDS;
    double bandwidth = 0.45 * scale * pow(all->squares, 0.2);
    double bins = bandwidth * PDF_BINS / (result->density.upper - result->density.lower);
    return (int)fmin(2 * bins * bins, MOST_SMOOTHING_PASSES);
}

/* Mass is reflected at the edges. */
static void smooth(double *mass)
{
    double before = mass[0];
    for (int bin = 0; bin < PDF_BINS; bin++) {
        double here = mass[bin];
        mass[bin] = 0.25 * (before + 2 * here + (bin + 1 < PDF_BINS ? mass[bin + 1] : here));
        before = here;
    }
}

static void describe(sample *all, draw *scratch, distribution *result)
{
    pdf *density = &result->density;
    find_range(all, density);
    find_moments(all, result);
    if (density->lower == density->upper) {
        result->p05 = result->p50 = result->p95 = density->lower;
        for (int bin = 0; bin < PDF_BINS; bin++)
            density->mass[bin] = 1.0F / PDF_BINS;
        return;
    }
    fill_bins(all, density);
    result->p05 = sample_quantile(all, 0.05, scratch);
    result->p50 = sample_quantile(all, 0.50, scratch);
    result->p95 = sample_quantile(all, 0.95, scratch);
    for (int passes = smoothing_passes(all, result); passes > 0; passes--)
        smooth(all->mass);
    for (int bin = 0; bin < PDF_BINS; bin++)
        density->mass[bin] = (float)all->mass[bin];
}

bool distribution_of(const float *values, const double *weights, size_t count, distribution *result,
                     error *err)
{
    draw *scratch = reallocarray(NULL, count + 1, sizeof(draw) + sizeof(double) + 1);
    if (!scratch)
        return FAIL_MEMORY(err);
    double *equal = (double *)(scratch + count);
    for (size_t i = 0; !weights && i < count; i++)
        equal[i] = 1;
    sample all = {count, values, weights ? weights : equal,
                  .bins = (unsigned char *)(equal + count)};
    bool sound = add_weights(&all);
    if (sound)
        describe(&all, scratch, result);
    free(scratch);
    return sound || FAIL(err, ERROR_NUMERIC, "the ensemble has no weight, or is not finite");
}

double pdf_below(const pdf *density, double value)
{
    if (value <= density->lower)
        return 0;
    if (value >= density->upper)
        return 1;
    double position = PDF_BINS * (value - density->lower) / (density->upper - density->lower);
    double below = 0;
    for (int bin = 0; bin < position && bin < PDF_BINS; bin++)
        below += density->mass[bin] * fmin(position - bin, 1);
    return fmin(below, 1);
}
