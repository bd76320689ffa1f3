/* The radar's sqrt(eps) at a probe's places, and its errors, across the epochs of one panel.
 *
 * The ensembles of two epochs are not paired, but each is paired with the baseline. So an epoch is
 * taken as the baseline plus its change. The baseline's error is common to all epochs. Nothing
 * tells how much of a change's error lasts into the next epoch, and the slope may suffer from
 * either extreme, so it counts in full both as lasting and as new. */
#pragma once

#include "probe/calibration.h"

/* Each member's sqrt(eps) at the places: [place][member]. */
typedef struct {
    size_t members;
    const double *weight;
    const float *baseline;
    const float *change; /* NULL at the baseline */
} radar_epoch;

/* Sets each point's index, and fills the points' block of a covariance matrix whose rows have
 * `stride` values. `epochs` are in time order, and each point has one of them and of the places. */
bool radar_describe(const radar_epoch *epochs, size_t epoch_count, size_t places,
                    calibration_point *points, size_t count, double *covariance, size_t stride,
                    error *err);
