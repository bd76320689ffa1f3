#include "prior/density.h"

#include <math.h>

static const double LEVEL = 1e-9; /* a smaller rise over a bin is none */

static double bin_width(const density *table)
{
    return (table->upper - table->lower) / PDF_BINS;
}

static double rise(const density *table, int bin)
{
    return table->log_height[bin + 1] - table->log_height[bin];
}

/* The share of a bin's mass that lies in its first `fraction`. */
static double share_within(double slope, double fraction)
{
    if (fabs(slope) < LEVEL)
        return fraction;
    double falling = -fabs(slope);
    double share = expm1(falling * (slope > 0 ? 1 - fraction : fraction)) / expm1(falling);
    return slope > 0 ? 1 - share : share;
}

static double fraction_within(double slope, double share)
{
    if (fabs(slope) < LEVEL)
        return share;
    double falling = -fabs(slope);
    double fraction = fmin(log1p((slope > 0 ? 1 - share : share) * expm1(falling)) / falling, 1);
    return slope > 0 ? 1 - fraction : fraction;
}

static int locate(const density *table, double value, double *fraction)
{
    double position = fmin(fmax((value - table->lower) / bin_width(table), 0), PDF_BINS);
    int bin = (int)fmin(position, PDF_BINS - 1);
    *fraction = position - bin;
    return bin;
}

double density_edge(const density *table, int edge)
{
    return table->lower + edge * bin_width(table);
}

void density_normalise(density *table)
{
    double peak = -INFINITY;
    for (int edge = 0; edge < DENSITY_EDGES; edge++)
        peak = fmax(peak, table->log_height[edge]);
    table->below[0] = 0;
    for (int bin = 0; bin < PDF_BINS; bin++) {
        double fall = fmax(fabs(rise(table, bin)), LEVEL);
        double top = fmax(table->log_height[bin], table->log_height[bin + 1]);
        table->below[bin + 1] = table->below[bin] - exp(top - peak) * expm1(-fall) / fall;
    }
    double total = table->below[PDF_BINS];
    double log_mass = peak + log(total * bin_width(table));
    for (int edge = 0; edge < DENSITY_EDGES; edge++) {
        table->below[edge] /= total;
        table->log_height[edge] -= log_mass;
    }
}

double density_log(const density *table, double value)
{
    double fraction;
    int bin = locate(table, value, &fraction);
    return table->log_height[bin] + fraction * rise(table, bin);
}

double density_below(const density *table, double value)
{
    double fraction;
    int bin = locate(table, value, &fraction);
    double mass = table->below[bin + 1] - table->below[bin];
    return table->below[bin] + mass * share_within(rise(table, bin), fraction);
}

double density_quantile(const density *table, double probability)
{
    int bin = 0;
    for (int end = PDF_BINS; end - bin > 1;) {
        int middle = (bin + end) / 2;
        if (table->below[middle] <= probability)
            bin = middle;
        else
            end = middle;
    }
    double mass = table->below[bin + 1] - table->below[bin];
    double share = mass > 0 ? fmin((probability - table->below[bin]) / mass, 1) : 0;
    return table->lower + (bin + fraction_within(rise(table, bin), share)) * bin_width(table);
}

void density_moments(const density *table, double origin, double unit, double moments[5])
{
    /* Gauss and Legendre's three points, over each bin's own quantiles. */
    static const double SHARE[3] = {0.1127016653792583, 0.5, 0.8872983346207417};
    static const double WEIGHT[3] = {5.0 / 18, 8.0 / 18, 5.0 / 18};
    for (int power = 0; power < 5; power++)
        moments[power] = 0;
    for (int bin = 0; bin < PDF_BINS; bin++)
        for (int k = 0; k < 3; k++) {
            double position = bin + fraction_within(rise(table, bin), SHARE[k]);
            double value = (table->lower + position * bin_width(table) - origin) / unit;
            double term = WEIGHT[k] * (table->below[bin + 1] - table->below[bin]);
            for (int power = 0; power < 5; power++) {
                moments[power] += term;
                term *= value;
            }
        }
}

density density_product(const density *first, const density *second)
{
    density product = *first;
    for (int edge = 0; edge < DENSITY_EDGES; edge++)
        product.log_height[edge] += density_log(second, density_edge(first, edge));
    density_normalise(&product);
    return product;
}

distribution density_describe(const density *table)
{
    double median = density_quantile(table, 0.5);
    double moments[5];
    density_moments(table, median, 1, moments);
    distribution result = {
        .mean = median + moments[1],
        .sd = sqrt(fmax(moments[2] - moments[1] * moments[1], 0)),
        .p05 = density_quantile(table, 0.05),
        .p50 = median,
        .p95 = density_quantile(table, 0.95),
        .density = {.lower = table->lower, .upper = table->upper},
    };
    for (int bin = 0; bin < PDF_BINS; bin++)
        result.density.mass[bin] = (float)(table->below[bin + 1] - table->below[bin]);
    return result;
}

density density_uniform(double lower, double upper)
{
    density table = {.lower = lower, .upper = upper};
    density_normalise(&table);
    return table;
}
