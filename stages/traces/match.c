#include "traces/match.h"

#include <math.h>

/* The matched filter's output, in sd of what noise gives. */
static const double LEAST_SD = 4.5;
static const double LEAST_CORRELATION = 0.7;
/* No onset is better than this share of a period, so no trace outweighs all the others. */
static const double BEST_SD_PERIODS = 0.03;
enum { LAGS_A_PERIOD = 48 };

static double dot(const double *a, const double *b)
{
    double sum = 0;
    for (int i = 0; i < PATTERN_POINTS; i++)
        sum += a[i] * b[i];
    return sum;
}

static void cut_window(const wave *signal, double time, double *window)
{
    double step = signal->period / PATTERN_POINTS_A_PERIOD;
    for (int i = 0; i < PATTERN_POINTS; i++)
        window[i] = wave_at(signal, time + (i - PATTERN_QUIET_POINTS) * step);
}

void pattern_add(pattern *model, const wave *signal, onset arrival)
{
    double window[PATTERN_POINTS];
    cut_window(signal, arrival.time, window);
    double size = sqrt(dot(window, window));
    if (!(size > 0))
        return;
    double weight = 1 / (pow(arrival.sd, 2) + pow(BEST_SD_PERIODS * signal->period, 2));
    for (int i = 0; i < PATTERN_POINTS; i++)
        model->shape[i] += weight * window[i] / size;
    model->weight += weight;
    model->weighted_sd += weight * arrival.sd;
    model->polarity = arrival.polarity;
}

/* How much of the pattern the trace holds at `time`, as a correlation and as an amplitude. */
static double likeness(const pattern *model, const wave *signal, double time, double *amplitude)
{
    double window[PATTERN_POINTS];
    cut_window(signal, time, window);
    *amplitude = dot(window, model->shape) / sqrt(dot(model->shape, model->shape));
    return *amplitude / sqrt(dot(window, window));
}

onset pattern_find(const pattern *model, const wave *signal, double noise, double expected,
                   double reach)
{
    double step = signal->period / LAGS_A_PERIOD;
    int lags = (int)ceil(reach / step);
    int best_lag = lags;
    double best = LEAST_CORRELATION;
    double amplitude;
    for (int lag = -lags; lag <= lags; lag++) {
        double correlation = likeness(model, signal, expected + lag * step, &amplitude);
        if (correlation > best) {
            best = correlation;
            best_lag = lag;
        }
    }
    if (best_lag == -lags || best_lag == lags)
        return NO_ONSET;

    double time = expected + best_lag * step;
    double before = likeness(model, signal, time - step, &amplitude);
    double after = likeness(model, signal, time + step, &amplitude);
    time += step * (after - before) / (2 * (2 * best - before - after));
    likeness(model, signal, time, &amplitude);
    double points_a_span =
        wave_noise_span(signal->period) * PATTERN_POINTS_A_PERIOD / signal->period;
    double strength = amplitude / (noise * sqrt(points_a_span));
    if (!(strength >= LEAST_SD && time >= 0))
        return NO_ONSET;
    /* The Cramér-Rao bound for a delay, and what the pattern's own onsets hand on. */
    double own_sd = signal->period / (2 * M_PI * strength);
    return (onset){time, hypot(own_sd, model->weighted_sd / model->weight), model->polarity};
}
