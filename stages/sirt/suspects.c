#include "sirt/suspects.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum { NEIGHBOURS = 3 }; /* on each side of a pick */

static const double GROSS_RATIO = 2;
static const double OUTLIER_SDS = 5;
static const double OUTLIER_LEAST_NS = 1.5; /* straight rays miss good picks by this much */
static const double SD_PER_MAD = 1.4826;

static double median_near(const double *values, size_t count, size_t index)
{
    double window[2 * NEIGHBOURS + 1];
    size_t size = count < 2 * NEIGHBOURS + 1 ? count : 2 * NEIGHBOURS + 1;
    size_t first = index < NEIGHBOURS ? 0 : index - NEIGHBOURS;
    if (first + size > count)
        first = count - size;
    memcpy(window, values + first, size * sizeof *window);
    return gsl_stats_median(window, 1, size);
}

void suspects_screen(const double *apparent_ns_m, size_t count, bool *kept)
{
    for (size_t i = 0; i < count; i++) {
        double ratio = apparent_ns_m[i] / median_near(apparent_ns_m, count, i);
        kept[i] = !(count > 2 && (ratio > GROSS_RATIO || ratio < 1 / GROSS_RATIO));
    }
}

void suspects_judge(const survey *picks, const double *miss_ns, double *spare, bool *kept)
{
    for (size_t i = 0; i < picks->count; i++)
        spare[i] = fabs(miss_ns[i]);
    double sd_ns = SD_PER_MAD * gsl_stats_median(spare, 1, picks->count);
    for (size_t i = 0; i < picks->count; i++) {
        double own_ns = miss_ns[i] - median_near(miss_ns, picks->count, i);
        double limit_ns = fmax(OUTLIER_SDS * fmax(sd_ns, picks->picks[i].sd_ns), OUTLIER_LEAST_NS);
        kept[i] = kept[i] && fmin(fabs(miss_ns[i]), fabs(own_ns)) <= limit_ns;
    }
}
