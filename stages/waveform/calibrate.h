/* The source, from shots through air at a metal plate (Aziz et al., section 2.2). */
#pragma once

#include "waveform/identify.h"

typedef struct {
    const surface_trace *trace;
    double distance_m; /* from the antennas to the plate */
} air_shot;

typedef struct {
    antenna_kind antenna;
    pulse_shape pulse;
    double frequency_mhz, frequency_sd_mhz;
    double misfit; /* of the envelopes, the mean over the shots */
    double demerit;
} source_fit;

/* Of the station, only the antenna's kind and offset count. Gives a fit for each kind and pulse
 * that is possible, the best first, and how many those are. */
bool calibrate_source(const station_settings *station, const air_shot *shots, size_t count,
                      pool *threads, source_fit fits[MOST_GUESSES], size_t *fit_count, error *err);
