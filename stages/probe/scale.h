/* Settles the units that a probe's table leaves open. */
#pragma once

#include "probe/readings.h"

/* What the file states: 0.01 for percent, 1 for m3/m3, 0 for nothing. */
typedef struct {
    double of_theta, of_sd;
} probe_scale;

/* Takes what one reading states. Fails if another stated otherwise. */
bool probe_scale_note(probe_scale *scale, double stated, error *err);

/* Brings moisture and its sd to m3/m3. */
bool probe_scale_moisture(const probe_scale *scale, reading *items, size_t count, notes *assumed,
                          error *err);

/* Makes depth positive downward. `bare` tells that the file gave it no unit. */
bool probe_scale_depths(bool bare, reading *items, size_t count, notes *assumed, error *err);
