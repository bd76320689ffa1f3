/* The ground of Hunziker, Laloy and Linde (2017): a Matérn field of permittivity, whose mean and
 * geostatistics are inferred with it. */
#pragma once

#include "series/sampler.h"

/* Each pair is the least and the most. */
typedef struct {
    long variables;
    double eps_mean[2], eps_sd[2], scale_m[2], angle_deg[2], ratio[2], shape[2];
} matern_options;

/* Completes the problem's output. */
bool matern_sample(chained_problem *problem, const matern_options *options,
                   const series_options *moves, error *err);
