/* What a station's epoch hands to the next: its antenna and pulse, the draws of its baseline, and
 * for each layer a prior on the refractive index and on an unknown thickness. Such a prior is the
 * last posterior, widened by drift and mixed with the first prior, since rain or a rake can change
 * anything. */
#pragma once

#include "waveform/chains.h"

/* It borrows from the bundle. All is 0 for the baseline. */
typedef struct {
    long epochs;
    antenna_kind antenna;
    pulse_shape pulse;
    const double *best;    /* values; NULL until an epoch has been sound */
    const float *factors;  /* [value][RECALL_BINS], likewise */
    const float *baseline; /* [draw][value] */
    size_t baseline_count;
} station_memory;

/* `memory` may be NULL. */
bool recall_load(const bundle *memory, const station_settings *station, station_memory *past,
                 error *err);

/* Multiplies the priors by what is remembered. */
void recall_apply(const station_memory *past, unknowns *space);

/* An epoch that is not `sound` hands on what it was given. */
bool recall_store(const station_memory *past, const station_settings *station, const sounding *task,
                  const shortlist *found, const sounding_draws *draws, bool sound, bundle *memory,
                  error *err);

/* A layer's refractive index at the baseline, for a draw whose values are `now`. */
double recall_baseline_index(const station_memory *past, const unknowns *space, size_t draw,
                             const double *now, size_t layer);
