#include "series/family.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

static const double LEAST_GAIN = 0.01; /* the dry end is out of reach, so it is cut short */

double series_gain(const series_family *family, double excess)
{
    return fmax(1 + family->skew * excess, LEAST_GAIN);
}

double series_skew(const series_family *family, double excess)
{
    return family->skew > 0 ? log(series_gain(family, excess)) / family->skew : excess;
}

double hyperprior_value(const hyperprior *prior, double score)
{
    double share = gsl_cdf_ugaussian_P(score);
    return prior->logarithmic ? prior->lower * pow(prior->upper / prior->lower, share)
                              : prior->lower + share * (prior->upper - prior->lower);
}

double log_standard_normal(const float *values, size_t count)
{
    double squares = 0;
    for (size_t i = 0; i < count; i++)
        squares += (double)values[i] * values[i];
    return -squares / 2;
}
