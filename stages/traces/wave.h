/* One trace as a signal. Times here are counted in samples, and every length is a share of the
 * wave's period, so that nothing depends on the antennas' frequency or on the sampling. */
#pragma once

#include "core/error.h"

#include <stddef.h>

typedef struct {
    float *amplitudes;
    int samples;
    double period;
} wave;

/* The period of the strongest cycle in the stronger of `count` traces, laid end to end. */
bool wave_find_period(const float *amplitudes, size_t count, int samples, double *period,
                      error *err);

/* Takes out the offset, the slow swell ("wow") and the noise above the wave's band. `scratch`
 * holds one trace. */
void wave_filter(const wave *signal, double *scratch);

/* The sd of a filtered trace where it is quiet. `scratch` holds one trace. */
double wave_noise(const wave *signal, double *scratch);

/* How many samples of filtered white noise are worth one independent sample. */
double wave_noise_span(double period);

/* Linear between samples, and 0 outside the trace. */
double wave_at(const wave *signal, double time);

/* The largest size and the rms of the samples from `first` up to `end`, which may lie outside the
 * trace. */
double wave_peak(const wave *signal, double first, double end);
double wave_rms(const wave *signal, double first, double end);

/* The median of those values that are not NaN, or NaN. Reorders them. */
double median_of_known(double *values, size_t count);
