/* The radar's errors in sqrt(eps) at a probe's places, across the epochs of one panel.
 *
 * Most of an error lasts: what one survey cannot resolve, the next cannot either. The ensembles
 * of two epochs are not paired, but each is paired with the baseline. An error that is new in
 * each epoch shows twice in a change, so half the covariance of the change is taken as the
 * epoch's own. The rest, averaged over the epochs, is common to all of them. */
#pragma once

#include "probe/calibration.h"

/* Each member's sqrt(eps) at the places, and its change since the baseline: [place][member]. */
typedef struct {
    size_t members;
    const double *weight;
    const float *index;
    const float *change; /* NULL at the baseline */
} radar_epoch;

/* Adds to the points' block of a covariance matrix whose rows have `stride` values. `epochs` are in
 * time order, and each point has one of them and one of the `places`. */
bool radar_covariance(const radar_epoch *epochs, size_t epoch_count, size_t places,
                      const calibration_point *points, size_t count, double *covariance,
                      size_t stride, error *err);
