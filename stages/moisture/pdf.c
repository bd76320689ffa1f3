/* Moments and quantiles are exact for the weighted sample. Only the density is smoothed. */
#include "moisture/pdf.h"

#include <math.h>
#include <stdlib.h>

/* A member below this share of the mean weight may not stretch the bins; it counts in an end bin.
 */
static const double NEGLIGIBLE_WEIGHT = 1e-4;
static const double NORMAL_90_PERCENT_SDS = 3.29;
enum { MOST_SMOOTHING_PASSES = 8 };

typedef struct {
    double weight;
    float value;
    int bin;
} draw;

typedef struct {
    draw *draws; /* weights sum to 1 */
    size_t count;
    double mass[PDF_BINS];
} sample;

static bool gather(const float *values, const double *weights, size_t count, sample *all)
{
    double total = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = weights ? weights[i] : 1;
        if (weight == 0)
            continue;
        if (weight < 0 || !isfinite(values[i]))
            return false;
        all->draws[all->count++] = (draw){weight, values[i], 0};
        total += weight;
    }
    for (size_t i = 0; i < all->count; i++)
        all->draws[i].weight /= total;
    return total > 0 && isfinite(total);
}

static void find_range(const sample *all, pdf *density)
{
    double least_weight = NEGLIGIBLE_WEIGHT / (double)all->count;
    float lower = INFINITY;
    float upper = -INFINITY;
    for (const draw *each = all->draws; each < all->draws + all->count; each++)
        if (each->weight >= least_weight) {
            lower = each->value < lower ? each->value : lower;
            upper = each->value > upper ? each->value : upper;
        }
    density->lower = lower;
    density->upper = upper;
}

/* Sums are taken from the lower edge, so that a certain value has an sd of exactly 0. */
static void find_moments(const sample *all, distribution *result)
{
    double origin = result->density.lower;
    double sum = 0;
    double squares = 0;
    for (const draw *each = all->draws; each < all->draws + all->count; each++) {
        double distance = each->value - origin;
        sum += each->weight * distance;
        squares += each->weight * distance * distance;
    }
    result->mean = origin + sum;
    result->sd = sqrt(fmax(squares - sum * sum, 0));
}

static void fill_bins(sample *all, const pdf *density)
{
    double bins_per_unit = PDF_BINS / (density->upper - density->lower);
    for (draw *each = all->draws; each < all->draws + all->count; each++) {
        double position = (each->value - density->lower) * bins_per_unit;
        if (position > 0)
            each->bin = position < PDF_BINS ? (int)position : PDF_BINS - 1;
        all->mass[each->bin] += each->weight;
    }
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
    for (const draw *each = all->draws; each < all->draws + all->count; each++)
        if (each->bin == bin)
            scratch[count++] = *each;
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
    double squares = 0;
    for (size_t i = 0; i < all->count; i++)
        squares += all->draws[i].weight * all->draws[i].weight;
    double scale = (result->p95 - result->p05) / NORMAL_90_PERCENT_SDS;
    double bandwidth = 0.45 * scale * pow(squares, 0.2);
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
    sample all = {.draws = reallocarray(NULL, 2 * count + 1, sizeof(draw))};
    if (!all.draws)
        return FAIL_MEMORY(err);
    bool sound = gather(values, weights, count, &all);
    if (sound)
        describe(&all, all.draws + count, result);
    free(all.draws);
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

double pdf_quantile(const pdf *density, double probability)
{
    double width = (density->upper - density->lower) / PDF_BINS;
    for (int bin = 0; bin < PDF_BINS; bin++) {
        double mass = density->mass[bin];
        if (mass > 0 && mass >= probability)
            return density->lower + width * (bin + fmax(probability, 0) / mass);
        probability -= mass;
    }
    return density->upper;
}
