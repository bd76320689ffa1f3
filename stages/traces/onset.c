#include "traces/onset.h"

#include <math.h>

/* A lobe is signal when it is this many sd of the noise high. */
static const double CLEAR_SD = 5;
/* A lobe just before a clear one needs less, when its sign is the one that first lobes have. */
static const double FAINT_SD = 2.5;
/* However quiet the trace, a lobe under this share of its peak is crosstalk or filter ripple. */
static const double LEAST_SHARE = 0.004;
/* A wave swings back by at least this share of its first lobe; a step in the offset does not. */
static const double SWING_BACK = 0.5;
/* The onset is where the smoothed lobe reaches this share of its height. The smoothing spreads a
 * sharp start about that far, and lower down the flank is too flat to time. */
static const double ONSET_SHARE = 0.2;
/* No lobe is longer than this. */
static const double LOBE_PERIODS = 0.75;
static const double MOST_SD_PERIODS = 0.125;

/* The top of the lobe that has `start` on its flank. A weak lobe that runs into a stronger one of
 * its own sign has no top, only a shoulder where the flank flattens. */
static int climb(const wave *signal, int start, int sign)
{
    double steepest = 0;
    double last = 0;
    for (int top = start; top + 1 < signal->samples; top++) {
        double rise = sign * ((double)signal->amplitudes[top + 1] - signal->amplitudes[top]);
        if (rise <= 0 || (last < steepest / 2 && rise > last) || top - start > signal->period)
            return top;
        steepest = fmax(steepest, rise);
        last = rise;
    }
    return signal->samples - 1;
}

/* The highest sample, times `sign`, from `first` to `last`. */
static int highest(const wave *signal, double first, double last, int sign)
{
    int best = (int)fmax(first, 0);
    for (int i = best; i <= last && i < signal->samples; i++)
        if ((float)sign * (signal->amplitudes[i] - signal->amplitudes[best]) > 0)
            best = i;
    return best;
}

static bool swings_back(const wave *signal, int top, int sign)
{
    int trough = highest(signal, top, top + 1.5 * signal->period, -sign);
    return -signal->amplitudes[trough] / signal->amplitudes[top] >= SWING_BACK;
}

/* Where the flank before `top` last passed `level`, or NaN if it did not within a period. */
static double flank_crossing(const wave *signal, int top, int sign, double level)
{
    for (int i = top; i > 0 && top - i < signal->period; i--) {
        double above = sign * (double)signal->amplitudes[i];
        double below = sign * (double)signal->amplitudes[i - 1];
        if (below < level)
            return i - (above - level) / (above - below);
    }
    return NAN;
}

/* What the dewow left of a swell, in the period before the lobe. */
static double baseline(const wave *signal, int top)
{
    int end = (int)(top - LOBE_PERIODS * signal->period);
    double sum = 0;
    for (int i = (int)fmax(end - signal->period, 0); i < end; i++)
        sum += signal->amplitudes[i];
    return sum / signal->period;
}

/* Unlike the crossing of a fixed threshold, a share of the lobe's own height does not move when
 * the wave grows weaker, as it does in wetter ground. */
static onset flank_foot(const wave *signal, int top, int sign, double noise)
{
    double base = sign * baseline(signal, top);
    double height = sign * (double)signal->amplitudes[top] - base;
    if (!(height > 0))
        return NO_ONSET;
    double foot = flank_crossing(signal, top, sign, base + ONSET_SHARE * height);
    double shoulder = flank_crossing(signal, top, sign, base + (1 - ONSET_SHARE) * height);
    double slope = (1 - 2 * ONSET_SHARE) * height / (shoulder - foot);
    double sd = noise / slope;
    return sd <= MOST_SD_PERIODS * signal->period ? (onset){foot, sd, sign} : NO_ONSET;
}

/* Noise comes in bursts, so a lobe must also stand out from the periods just before it. */
static double noise_before(const wave *signal, int top, double noise)
{
    return fmax(noise, wave_rms(signal, top - 3 * signal->period, top - signal->period));
}

/* The second lobe of a radar wave is higher than the first, and is often the first to be clear. */
static onset from_clear_lobe(const wave *signal, int top, int sign, double noise, int polarity)
{
    if (sign != -polarity)
        return flank_foot(signal, top, sign, noise);
    int earlier = highest(signal, top - LOBE_PERIODS * signal->period, top, polarity);
    double height = polarity * (double)signal->amplitudes[earlier];
    if (height > FAINT_SD * noise && height > LEAST_SHARE * wave_peak(signal, 0, signal->samples))
        return flank_foot(signal, earlier, polarity, noise);
    return flank_foot(signal, top, sign, noise);
}

onset onset_find(const wave *signal, double noise, int polarity)
{
    double threshold = fmax(CLEAR_SD * noise, LEAST_SHARE * wave_peak(signal, 0, signal->samples));
    for (int i = 1; i < signal->samples; i++) {
        int sign = signal->amplitudes[i] > 0 ? 1 : -1;
        if (sign * (double)signal->amplitudes[i] <= threshold ||
            sign * (double)signal->amplitudes[i - 1] > threshold)
            continue;
        int top = climb(signal, i, sign);
        if (swings_back(signal, top, sign))
            return from_clear_lobe(signal, top, sign, noise_before(signal, top, noise), polarity);
    }
    return NO_ONSET;
}
