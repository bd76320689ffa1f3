/* The ground of Linde and Vrugt (2013): the logarithm of slowness as the first cosines of its
 * transform, or as a uniform grid of blocks, under a uniform prior. */
#pragma once

#include "prior/patterns.h"
#include "series/sampler.h"

/* NaN stands for what is not set. */
typedef struct {
    pattern_kind basis;
    double order[2]; /* across and down */
    double eps_limits[2];
    double anisotropy;
    double correlate_at_m[2];
} cosine_options;

/* Completes the problem's output. */
bool cosine_sample(chained_problem *problem, const cosine_options *options,
                   const series_options *moves, error *err);
