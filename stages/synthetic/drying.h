/* A made-up site whose moisture is known: sand with silt lenses, dried by gas that is blown in at
 * the middle of the transmitter's borehole. */
#pragma once

#include "forward/eikonal.h"

typedef struct {
    double spacing_m, top_m, bottom_m; /* the boreholes are at x 0 and `spacing_m` */
    double antenna_step_m;
    double noise_ns, time_zero_sd_ns;
    long seed;
} drying_options;

typedef struct drying_site drying_site;

drying_site *drying_new(const drying_options *options, error *err);
void drying_free(drying_site *site);

/* Moves the front: from none at `progress` 0 to most of the way across at 1. */
void drying_advance(drying_site *site, double progress);

/* Surveys the ground as it now is. The picks are the site's until its next survey. */
bool drying_survey(drying_site *site, long epoch, survey *picks, error *err);

typedef struct {
    double theta, change;
} drying_truth;

/* The mean over a box. */
drying_truth drying_mean(const drying_site *site, const double x_m[2], const double depth_m[2]);
