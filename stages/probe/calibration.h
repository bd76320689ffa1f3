/* Fits theta = a sqrt(eps) + b to a probe's readings, where sqrt(eps) is the radar's posterior.
 *
 * The truth scatters about a posterior mean, and not the mean about the truth, so the regression
 * is on the means and needs no correction for attenuation. The errors are the radar's, times the
 * slope, and three whose sds are unknown and integrated out: one for each reading, one that lasts
 * at each place, and one that is shared by an epoch's readings. */
#pragma once

#include "core/error.h"

#include <stddef.h>

/* The prior of the slope. The mean is that of water's permittivity under CRIM and Topp. */
#define CALIBRATION_SLOPE 0.118
#define CALIBRATION_SLOPE_SD 0.04

typedef struct {
    double index;     /* the posterior mean of sqrt(eps) */
    double theta, sd; /* the reading; its sd is 0 if not stated */
    size_t place, epoch;
} calibration_point;

typedef struct {
    double a, a_sd, b, b_sd, correlation;
    double reading_sd, place_sd, epoch_sd; /* the posterior means of the unknown sds */
} calibration;

/* `covariance` is that of the points' indices, [count][count]. The time grows with count cubed. */
bool calibration_fit(const calibration_point *points, size_t count, const double *covariance,
                     calibration *fit, error *err);
