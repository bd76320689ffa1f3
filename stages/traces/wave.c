#include "traces/wave.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

/* Boxes weighted -1, 2, -1 answer a sine most when each is this share of its period: the peak of
 * sin^3(x) / x, over pi. */
static const double BOX_PERIODS = 0.4215;
static const double BOX_GROWTH = 1.06;
enum { MOST_PERIOD_TRACES = 256 };

/* The sd of the Gaussian that smooths, which passes 93 % of the wave's own frequency. */
static const double SMOOTH_PERIODS = 1.0 / 16;
/* The time constant of the dewow, whose corner is then a sixth of the wave's frequency. */
static const double DEWOW_PERIODS = 1;
enum { SMOOTH_PASSES = 3 };

double median_of_known(double *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[known++] = values[i];
    return known > 0 ? gsl_stats_median(values, 1, known) : NAN;
}

/* The strongest swing at any scale, in units of amplitude, so that a wow must be higher than the
 * wave, and not merely longer, to be taken for it. Returns its height. */
static double strongest_swing(const float *amplitudes, int samples, double *sums, double *period)
{
    sums[0] = 0;
    for (int i = 0; i < samples; i++)
        sums[i + 1] = sums[i] + amplitudes[i];
    double best = 0;
    *period = NAN;
    for (int box = 2; 3 * box <= samples; box = (int)ceil(box * BOX_GROWTH))
        for (int i = 0; i + 3 * box <= samples; i++) {
            const double *second = sums + i + box;
            const double *third = second + box;
            double swing = fabs(3 * (*third - *second) - (third[box] - sums[i])) / box;
            if (swing > best) {
                best = swing;
                *period = box / BOX_PERIODS;
            }
        }
    return best;
}

bool wave_find_period(const float *amplitudes, size_t count, int samples, double *period,
                      error *err)
{
    double *sums = calloc((size_t)samples + 1, sizeof *sums);
    if (!sums)
        return FAIL_MEMORY(err);
    double heights[MOST_PERIOD_TRACES] = {0};
    double periods[MOST_PERIOD_TRACES];
    size_t tried = count < MOST_PERIOD_TRACES ? count : MOST_PERIOD_TRACES;
    for (size_t i = 0; i < tried; i++)
        heights[i] = strongest_swing(amplitudes + i * count / tried * (size_t)samples, samples,
                                     sums, &periods[i]);
    free(sums);

    /* Most traces of a survey may hold nothing but noise. */
    size_t order[MOST_PERIOD_TRACES];
    double strong[MOST_PERIOD_TRACES];
    size_t kept = (tried + 3) / 4;
    gsl_sort_largest_index(order, kept, heights, 1, tried);
    for (size_t i = 0; i < kept; i++)
        strong[i] = periods[order[i]];
    *period = median_of_known(strong, kept);
    return !isnan(*period) || FAIL(err, ERROR_INPUT, "the traces are flat: they hold no signal");
}

/* A one-pole filter run both ways adds a variance of 2 k / (1 - k)^2, and a few such passes are
 * near a Gaussian at a cost that does not grow with its width. */
static void smooth(double *values, int samples, double sd)
{
    double variance = sd * sd / SMOOTH_PASSES;
    double keep = 1 + (1 - sqrt(1 + 2 * variance)) / variance;
    for (int pass = 0; pass < SMOOTH_PASSES; pass++) {
        for (int i = 1; i < samples; i++)
            values[i] += keep * (values[i - 1] - values[i]);
        for (int i = samples - 2; i >= 0; i--)
            values[i] += keep * (values[i + 1] - values[i]);
    }
}

/* The dewow looks only backwards. The usual centred mean would put a false lobe before the onset,
 * and a strong later wave would bury a weak first one. */
void wave_filter(const wave *signal, double *scratch)
{
    int samples = signal->samples;
    int opening = (int)fmin(ceil(signal->period / 2), samples);
    for (int i = 0; i < opening; i++)
        scratch[i] = signal->amplitudes[i];
    double level = median_of_known(scratch, (size_t)opening);
    double follow = 1 - exp(-1 / (DEWOW_PERIODS * signal->period));
    for (int i = 0; i < samples; i++) {
        scratch[i] = signal->amplitudes[i] - level;
        level += follow * scratch[i];
    }
    /* The smoothing holds the end samples fast, which would leave their noise whole. */
    scratch[0] = scratch[samples - 1] = 0;
    smooth(scratch, samples, SMOOTH_PERIODS * signal->period);
    for (int i = 0; i < samples; i++)
        signal->amplitudes[i] = (float)scratch[i];
}

double wave_noise_span(double period)
{
    return fmax(1, 2 * sqrt(M_PI) * SMOOTH_PERIODS * period);
}

/* The wave and its coda can fill most of a trace, so the measure is the lower quartile of the rms
 * of single periods. In pure noise that is this share of the sd. */
double wave_noise(const wave *signal, double *scratch)
{
    static const double QUARTILE_SHARE = 0.75;
    int length = (int)fmin(ceil(signal->period), signal->samples);
    size_t count = 0;
    for (int first = 0; first + length <= signal->samples; first += (length + 1) / 2) {
        double sum = 0;
        for (int i = first; i < first + length; i++)
            sum += (double)signal->amplitudes[i] * signal->amplitudes[i];
        scratch[count++] = sqrt(sum / length);
    }
    return gsl_stats_select(scratch, 1, count, count / 4) / QUARTILE_SHARE;
}

double wave_at(const wave *signal, double time)
{
    if (!(time >= 0 && time < signal->samples - 1))
        return 0;
    const float *left = signal->amplitudes + (int)time;
    return left[0] + (time - floor(time)) * ((double)left[1] - left[0]);
}

double wave_peak(const wave *signal, double first, double end)
{
    float peak = 0;
    for (int i = (int)fmax(first, 0); i < signal->samples && i < end; i++)
        peak = fmaxf(peak, fabsf(signal->amplitudes[i]));
    return peak;
}
