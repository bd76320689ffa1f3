/* A random ground of given statistics, and a survey of it, for trying a geometry. */
#pragma once

#include "method/method.h"

/* The permittivity is lognormal, with an exponential variogram and level layers. */
typedef struct {
    double eps_mean, eps_sd;
    double across_m, down_m; /* integral scales */
    double noise_ns, time_zero_sd_ns;
} trial_options;

/* Gives each of the picks a time. `truth` becomes an ensemble of one, with nodes finer than
 * `cells`, whose arrays belong to `heap`. */
bool trial_survey(const trial_options *options, const panel *cells, uint64_t seed, survey *picks,
                  ensemble *truth, arena *heap, error *err);
