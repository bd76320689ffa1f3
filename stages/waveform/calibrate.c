/* An air shot is a station with one layer, of which all is known. */
#include "waveform/calibrate.h"

#include <math.h>
#include <stdlib.h>

static const model_doubts DOUBTS = {.model_error = 0.02};
static const double DISTANCE_SD_M = 0.005, LEAST_FREQUENCY_SD = 0.02;

/* Adds the shot's figures to the sums in `fit`. */
static bool fit_shot(station_settings guess, const air_shot *shot, pool *threads, source_fit *fit,
                     error *err)
{
    const layer_settings air = {.thickness_m = shot->distance_m,
                                .thickness_sd_m = DISTANCE_SD_M,
                                .thickness_limits_m = {NAN, NAN},
                                .eps_limits = {1, 1}};
    guess.layers[0] = &air;
    const identify_task asked = {shot->trace, &guess, &DOUBTS, .seed = 1, .threads = threads};
    sounding task;
    shortlist found;
    bool done = identify_try(&asked, &guess, &task, &found, err);
    if (done) {
        double values[MOST_VALUES];
        unknowns_values(&task.space, found.fits[0].point, values);
        double frequency_mhz = 1000 * exp(values[LOG_FREQUENCY]);
        fit->frequency_mhz += frequency_mhz;
        fit->frequency_sd_mhz += frequency_mhz * frequency_mhz;
        fit->misfit += sounding_misfit(&task, values);
        fit->demerit += identify_demerit(&task, &found);
    }
    arena_free(&task.heap);
    return done;
}

static void take_means(source_fit *fit, double count)
{
    double mean = fit->frequency_mhz / count;
    double scatter = (fit->frequency_sd_mhz - count * mean * mean) / fmax(count - 1, 1);
    fit->frequency_mhz = mean;
    fit->frequency_sd_mhz = sqrt(fmax(scatter, 0) + pow(LEAST_FREQUENCY_SD * mean, 2));
    fit->misfit /= count;
}

static int by_demerit(const void *first, const void *second)
{
    const source_fit *a = first, *b = second;
    return (a->demerit > b->demerit) - (a->demerit < b->demerit);
}

bool calibrate_source(const station_settings *station, const air_shot *shots, size_t count,
                      pool *threads, source_fit fits[MOST_GUESSES], size_t *fit_count, error *err)
{
    const station_settings in_air = {.antenna = station->antenna,
                                     .frequency_mhz = NAN,
                                     .offset_m = station->offset_m,
                                     .plate = true,
                                     .plate_depth_m = NAN,
                                     .layer_count = 1};
    station_settings guesses[MOST_GUESSES];
    *fit_count = identify_guesses(&in_air, guesses);
    for (size_t i = 0; i < *fit_count; i++) {
        fits[i] = (source_fit){.antenna = guesses[i].antenna, .pulse = guesses[i].pulse};
        for (size_t shot = 0; shot < count; shot++)
            if (!fit_shot(guesses[i], &shots[shot], threads, &fits[i], err))
                return FAIL(err, err->kind, "the shot at %g m: %s", shots[shot].distance_m,
                            err->message);
        take_means(&fits[i], (double)count);
    }
    qsort(fits, *fit_count, sizeof *fits, by_demerit);
    return true;
}
