#include "traces/wave.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Boxes weighted -1, 2, -1 answer a sine most when each is this share of its period: the peak of
 * sin^3(x) / x, over pi. */
static const double BOX_PERIODS = 0.4215;
static const double BOX_GROWTH = 1.15;
enum { LEAST_BOXES = 5, MOST_PERIOD_TRACES = 256 };

/* The sd of the Gaussian that smooths, which passes 93 % of the wave's own frequency. */
static const double SMOOTH_PERIODS = 1.0 / 16;
/* The time constant of the dewow, whose corner is then a sixth of the wave's frequency. */
static const double DEWOW_PERIODS = 1;
enum { SMOOTH_PASSES = 3 };

/* Shares of the sd of pure noise: the lower quartile of the rms of a period, and what the rms of a
 * period and a half seldom falls below. */
static const double QUARTILE_SHARE = 0.75, OPENING_SHARE = 0.4;

double median_of_known(double *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (!isnan(values[i]))
            values[known++] = values[i];
    return known > 0 ? gsl_stats_median(values, 1, known) : NAN;
}

/* Running sums of the median of three samples, which a spike does not move. */
static void sum_up(const float *amplitudes, int samples, double *sums)
{
    sums[0] = 0;
    for (int i = 0; i < samples; i++) {
        float before = amplitudes[i > 0 ? i - 1 : i];
        float after = amplitudes[i + 1 < samples ? i + 1 : i];
        sums[i + 1] =
            sums[i] + fmaxf(fminf(before, after), fminf(fmaxf(before, after), amplitudes[i]));
    }
}

/* In units of amplitude, so that a long cycle gains nothing by its length. */
static double highest_swing(const double *sums, int samples, int box)
{
    double best = 0;
    for (int i = 0; i + 3 * box <= samples; i++) {
        const double *second = sums + i + box;
        const double *third = second + box;
        double swing = fabs(3 * (*third - *second) - (third[box] - sums[i]));
        best = swing > best ? swing : best;
    }
    return best / box;
}

/* The highest peak of the swing over all scales. A wow may be higher, but it is still growing at
 * the longest scale. Returns the height; the period is NaN when there is no peak. */
static double strongest_cycle(const double *sums, int samples, double *period)
{
    double best = 0;
    double box[3] = {0};
    double swing[3] = {0};
    *period = NAN;
    for (int next = 1; next * LEAST_BOXES <= samples; next = (int)ceil(next * BOX_GROWTH)) {
        memmove(box, box + 1, 2 * sizeof *box);
        memmove(swing, swing + 1, 2 * sizeof *swing);
        box[2] = next;
        swing[2] = highest_swing(sums, samples, next);
        if (swing[1] <= best || swing[1] <= swing[0] || swing[1] < swing[2])
            continue;
        /* The top of a parabola through the three. */
        double rise = (swing[1] - swing[0]) / (box[1] - box[0]);
        double fall = (swing[1] - swing[2]) / (box[2] - box[1]);
        *period = (box[0] + box[1] + (box[2] - box[0]) * rise / (rise + fall)) / 2 / BOX_PERIODS;
        best = swing[1];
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
    for (size_t i = 0; i < tried; i++) {
        sum_up(amplitudes + i * count / tried * (size_t)samples, samples, sums);
        heights[i] = strongest_cycle(sums, samples, &periods[i]);
    }
    free(sums);

    /* Most traces of a survey may hold nothing but noise. */
    size_t order[MOST_PERIOD_TRACES];
    double strong[MOST_PERIOD_TRACES];
    size_t kept = (tried + 3) / 4;
    gsl_sort_largest_index(order, kept, heights, 1, tried);
    for (size_t i = 0; i < kept; i++)
        strong[i] = periods[order[i]];
    *period = median_of_known(strong, kept);
    return !isnan(*period) ||
           FAIL(err, ERROR_INPUT, "the traces hold no wave: they are flat, or too short");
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

/* The wave can fill much of a trace, so the measure is the lower quartile of the rms of single
 * periods. Where it rings to the end, only the opening is quiet. */
double wave_noise(const wave *signal, double *scratch)
{
    size_t count = 0;
    int length = (int)fmin(ceil(signal->period), signal->samples);
    for (int first = 0; first + length <= signal->samples; first += (length + 1) / 2)
        scratch[count++] = wave_rms(signal, first, first + length);
    return fmin(gsl_stats_select(scratch, 1, count, count / 4) / QUARTILE_SHARE,
                wave_rms(signal, 0, 1.5 * length) / OPENING_SHARE);
}

double wave_rms(const wave *signal, double first, double end)
{
    double sum = 0;
    int count = 0;
    for (int i = (int)fmax(first, 0); i < signal->samples && i < end; i++, count++)
        sum += (double)signal->amplitudes[i] * signal->amplitudes[i];
    return count > 0 ? sqrt(sum / count) : 0;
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
