/* A ground as a short series: values at the nodes that are linear in a vector of terms, once a few
 * hyperparameters are given. At the baseline the values describe the ground. Later they are the
 * step from the last epoch's change, in units of the widened memory's sd at each node. */
#pragma once

#include "sample/walk.h"

#include <math.h>

enum { MOST_HYPERS = 5 };

typedef struct {
    const char *name;
    double lower, upper;
    bool logarithmic; /* the prior is uniform in the logarithm, and not in the value */
} hyperprior;

typedef enum {
    SERIES_EPS,          /* permittivity, less `centre` */
    SERIES_LOG_SLOWNESS, /* likewise */
    SERIES_STEP,
} series_meaning;

typedef struct {
    series_meaning meaning;
    double centre;
    double skew;  /* unless it is 0, a value v stands for (exp(skew x v) - 1) / skew */
    size_t terms; /* each scaled so that its prior is not far from the standard normal */
    size_t hypers;
    hyperprior priors[MOST_HYPERS];
    size_t form_size;
    void *context;

    /* Puts what follows from the hyperparameters into `form`. NULL if there are none. */
    void (*shape)(void *context, int worker, const double *hyper, float *form);
    void (*sum)(void *context, int worker, const float *form, const float *terms, float *values);
    /* Of the terms, up to a constant; or below WALK_OUTSIDE. */
    double (*log_prior)(void *context, const float *terms, const float *values);

    /* The transpose of `sum`. */
    void (*project)(void *context, int worker, const float *form, const float *values,
                    float *terms);
    size_t flat_terms; /* the first have a uniform prior, and the others the standard normal */
    /* May be NULL. For how much of `span` the values can change at `rates` within the prior. If
     * that is less than all, normal[node] becomes that of the wall. */
    double (*clearance)(void *context, const float *values, const float *rates, double span,
                        float *normal);

    /* Takes in one pick's derivatives by the values, slopes[node], in units of its noise. Once it
     * has had them all, `design` gives those by the terms, as slopes[term][pick]; it may be rough.
     */
    void (*study)(void *context, int worker, size_t pick, const float *slopes);
    void (*studied)(void *context); /* comes between the two; may be NULL */
    void (*design)(void *context, const float *form, float *slopes);
} series_family;

/* The rate at which a skewed ground changes with its value, and that value. */
double series_gain(const series_family *family, double excess);
double series_skew(const series_family *family, double excess);

static inline float series_unskew(const series_family *family, float value)
{
    float skew = (float)family->skew;
    return skew > 0 ? (expf(skew * value) - 1) / skew : value;
}

/* The hyperparameter whose prior has as much below it as the standard normal has below `score`. */
double hyperprior_value(const hyperprior *prior, double score);

double log_standard_normal(const float *values, size_t count);
