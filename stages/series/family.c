#include "series/family.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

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
