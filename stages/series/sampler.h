/* Samples a series' posterior by DREAM(ZS), in the coordinates of a guide. */
#pragma once

#include "pilot/chained.h"
#include "series/family.h"

typedef struct {
    double model_error_ns;
    long tries;
    bool guided, fine_detail;
} series_options;

/* For each member. They belong to the problem. */
typedef struct {
    float *first_term;
    float *level_ns_m; /* added to the series everywhere */
} series_draws;

/* The fit that the chains start from, which has no settings of its own here. */
chained_options series_fit_options(const chained_options *given);

/* Completes the problem's output, with a row for the noise and for each hyperparameter. `draws`
 * may be NULL. */
bool series_sample(chained_problem *problem, const series_family *family,
                   const series_options *options, series_draws *draws, error *err);

/* The density of a parameter that is uniform, or uniform in its logarithm. */
density hyperprior_density(const hyperprior *prior);
