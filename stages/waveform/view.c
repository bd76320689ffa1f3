#include "waveform/view.h"

#include "core/wide.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

/* The filter is a sinc under a Gaussian of this sd, in periods of the cutoff. */
static const double FILTER_WIDTH = 1.33, GAUSSIAN_REACH = 3.5;
static const double CUTOFF_OVER_DOMINANT = 2;

/* The wow is a running mean under a Gaussian of this sd, in dominant periods. */
static const double WOW_WIDTH = 0.5;

/* Cycles are found with a Morlet wavelet of this sd, in its own periods. */
static const double WAVELET_WIDTH = 0.45, SCALE_STEP = 1.04, LEAST_PERIOD_SAMPLES = 3;
static const double HIGHEST_GHZ = 20, STRONG_SHARE = 0.4, LEAST_PROMINENCE = 7;

/* The first sample within `reach` of `centre`, and one past the last. */
static void samples_near(const surface_trace *trace, double centre, double reach, size_t range[2])
{
    range[0] = (size_t)fmin(fmax(ceil(centre - reach), 0), (double)trace->samples);
    range[1] = (size_t)fmin(fmax(floor(centre + reach) + 1, 0), (double)trace->samples);
}

/* The size of a cycle of `period` samples at each quarter period. Returns how many those are.
 * `wavelet` is room for one. */
static size_t scan_cycles(const surface_trace *trace, double level, double period,
                          double complex *wavelet, double *sizes)
{
    double width = WAVELET_WIDTH * period, mean = exp(-2 * pow(M_PI * WAVELET_WIDTH, 2));
    size_t reach = (size_t)(GAUSSIAN_REACH * width), count = 0;
    for (size_t i = 0; i <= 2 * reach; i++) {
        double lag = (double)i - (double)reach;
        wavelet[i] = (cexp(2 * M_PI * I * lag / period) - mean) *
                     exp(-lag * lag / (2 * width * width)) / width;
    }
    for (size_t centre = 0; centre < trace->samples; centre += (size_t)ceil(period / 4)) {
        size_t range[2];
        samples_near(trace, (double)centre, (double)reach, range);
        double complex sum = 0;
        for (size_t i = range[0]; i < range[1]; i++)
            sum += (trace->amplitudes[i] - level) * wavelet[i + reach - centre];
        sizes[count++] = cabs(sum);
    }
    return count;
}

/* In samples. Short periods are held back a little, since they average less of the noise away. */
static double strongest_period(const surface_trace *trace, double level, double complex *wavelet,
                               double *sizes)
{
    double shortest = fmax(LEAST_PERIOD_SAMPLES, 1 / (HIGHEST_GHZ * trace->step_ns));
    double best = shortest, strongest = 0;
    for (int i = 0; shortest * pow(SCALE_STEP, i) < (double)trace->samples / 4; i++) {
        double period = shortest * pow(SCALE_STEP, i);
        double size = gsl_stats_max(sizes, 1, scan_cycles(trace, level, period, wavelet, sizes)) /
                      (1 + 1 / period);
        best = size > strongest ? period : best;
        strongest = fmax(size, strongest);
    }
    return best;
}

/* The lower quartile of the sizes that the trace's white noise alone would give. The sizes' own
 * quartile overstates that where echoes fill the trace. */
static double noise_quartile(const surface_trace *trace, double period, double *scratch)
{
    const double median_bend = 0.6745 * sqrt(6), rayleigh_quartile = sqrt(-log(0.75));
    const double *at = trace->amplitudes;
    for (size_t i = 0; i + 2 < trace->samples; i++)
        scratch[i] = fabs(at[i] - 2 * at[i + 1] + at[i + 2]);
    double sd = gsl_stats_median(scratch, 1, trace->samples - 2) / median_bend;
    return rayleigh_quartile * sd * sqrt(sqrt(M_PI) / (WAVELET_WIDTH * period));
}

static bool find_outline(const surface_trace *trace, double complex *wavelet, double *sizes,
                         trace_outline *outline, error *err)
{
    memcpy(sizes, trace->amplitudes, trace->samples * sizeof *sizes);
    double level = gsl_stats_median(sizes, 1, trace->samples);
    double period = strongest_period(trace, level, wavelet, sizes);
    if (period >= (double)trace->samples / 4)
        return FAIL(err, ERROR_INPUT, "the trace lasts %g ns, which is too short for radar",
                    (double)trace->samples * trace->step_ns);
    size_t count = scan_cycles(trace, level, period, wavelet, sizes), first = 0;
    double peak = gsl_stats_max(sizes, 1, count);
    while (sizes[first] < STRONG_SHARE * peak ||
           (first + 1 < count && sizes[first + 1] > sizes[first]))
        first++;
    double dominant_ghz = 1 / (period * trace->step_ns);
    *outline = (trace_outline){
        dominant_ghz, fmin(CUTOFF_OVER_DOMINANT * dominant_ghz, 0.5 / trace->step_ns),
        trace->start_ns + (double)first * ceil(period / 4) * trace->step_ns, level};
    double quartile = gsl_stats_select(sizes, 1, count, count / 4);
    return peak > LEAST_PROMINENCE * fmin(quartile, noise_quartile(trace, period, sizes)) ||
           FAIL(err, ERROR_INPUT, "no pulse stands out of the trace's noise");
}

bool trace_outline_of(const surface_trace *trace, trace_outline *outline, error *err)
{
    double complex *wavelet = calloc(trace->samples + 16, sizeof *wavelet);
    double *sizes = calloc(trace->samples, sizeof *sizes);
    bool done =
        wavelet && sizes ? find_outline(trace, wavelet, sizes, outline, err) : FAIL_MEMORY(err);
    free(wavelet);
    free(sizes);
    return done;
}

/* The filter's weights for one time of the view, on the samples in `range`. */
static void weigh_samples(const surface_trace *trace, double cutoff_ghz, double time_ns,
                          size_t range[2], double *weights)
{
    double cycles = cutoff_ghz * trace->step_ns, width = FILTER_WIDTH / cycles;
    double centre = (time_ns - trace->start_ns) / trace->step_ns;
    samples_near(trace, centre, GAUSSIAN_REACH * width, range);
    double sum = 0;
    for (size_t i = range[0]; i < range[1]; i++) {
        double lag = (double)i - centre, angle = 2 * M_PI * cycles * lag;
        sum += weights[i] =
            (fabs(angle) > 1e-9 ? sin(angle) / angle : 1) * exp(-lag * lag / (2 * width * width));
    }
    for (size_t i = range[0]; i < range[1]; i++)
        weights[i] /= sum; /* so that an offset stays level at the trace's ends */
}

/* Row k of the result is what becomes of a spike at sample k: first without its wow, and then the
 * Hilbert transform of that. */
static void fill_analytic(const trace_view *view, double width, float *matrix)
{
    size_t count = view->count, reach = (size_t)(GAUSSIAN_REACH * width);
    for (size_t at = 0; at < count; at++) {
        size_t first = at > reach ? at - reach : 0,
               end = at + reach < count ? at + reach + 1 : count;
        double sum = 0;
        for (size_t k = first; k < end; k++)
            sum += exp(-pow(((double)k - (double)at) / width, 2) / 2);
        for (size_t k = first; k < end; k++) {
            float *row = matrix + 2 * count * k;
            row[at] = (float)((k == at) - exp(-pow(((double)k - (double)at) / width, 2) / 2) / sum);
            for (size_t i = (at + 1) % 2; i < count; i += 2)
                row[count + i] += row[at] * (float)M_2_PI / ((float)i - (float)at);
        }
    }
}

bool view_observe(trace_view *view, const surface_trace *trace, const trace_outline *outline,
                  arena *heap)
{
    double *weights = ARENA_NEW(heap, double, trace->samples);
    view->observed = ARENA_NEW(heap, float, view->count);
    view->analytic = ARENA_NEW(heap, float, 2 * view->count * view->count);
    if (heap->failed)
        return false;
    fill_analytic(view, WOW_WIDTH / (outline->dominant_ghz * view->step_ns), view->analytic);
    double greatest = 0;
    for (size_t i = 0; i < trace->samples; i++)
        greatest = fmax(greatest, fabs(trace->amplitudes[i] - outline->level));
    for (size_t at = 0; at < view->count; at++) {
        size_t range[2];
        weigh_samples(trace, outline->cutoff_ghz, view->start_ns + (double)at * view->step_ns,
                      range, weights);
        double sum = 0;
        for (size_t i = range[0]; i < range[1]; i++)
            sum += weights[i] * (trace->amplitudes[i] - outline->level);
        view->observed[at] = (float)(sum / greatest);
    }
    return true;
}

bool view_connect(trace_view *view, const surface_trace *trace, const trace_outline *outline,
                  const spectral *solver, arena *heap)
{
    double *weights = ARENA_NEW(heap, double, trace->samples);
    view->frequencies = solver->count;
    view->synthesis = ARENA_NEW(heap, float, 2 * solver->count * view->count);
    for (size_t at = 0; !heap->failed && at < view->count; at++) {
        size_t range[2];
        weigh_samples(trace, outline->cutoff_ghz, view->start_ns + (double)at * view->step_ns,
                      range, weights);
        double first_ns = trace->start_ns + (double)range[0] * trace->step_ns - view->start_ns;
        for (size_t k = 0; k < solver->count; k++) {
            double complex sum = 0, turn = cexp(solver->s[k] * trace->step_ns);
            for (size_t i = range[1]; i-- > range[0];)
                sum = sum * turn + weights[i];
            sum *= solver->weight[k] * cexp(solver->s[k] * first_ns);
            view->synthesis[2 * k * view->count + at] = (float)creal(sum);
            view->synthesis[(2 * k + 1) * view->count + at] = (float)-cimag(sum);
        }
    }
    return !heap->failed;
}

WIDE static void combine(const float *weights, size_t rows, const float *restrict matrix,
                         size_t columns, float *restrict result)
{
    memset(result, 0, columns * sizeof *result);
    for (size_t row = 0; row < rows; row++, matrix += columns)
        for (size_t i = 0; i < columns; i++)
            result[i] += weights[row] * matrix[i];
}

void signal_combine(const float *weights, size_t rows, const float *matrix, size_t columns,
                    float *result)
{
    combine(weights, rows, matrix, columns, result);
}

void view_envelope(const trace_view *view, const float *signal, float *dewowed, float *envelope)
{
    size_t count = view->count;
    float parts[2 * VIEW_MOST_SAMPLES * VIEW_MOST_FINER];
    combine(signal, count, view->analytic, 2 * count, parts);
    for (size_t i = 0; envelope && i < count; i++)
        envelope[i] = sqrtf(parts[i] * parts[i] + parts[count + i] * parts[count + i]);
    if (dewowed)
        memcpy(dewowed, parts, count * sizeof *parts);
}

float signal_peak(const float *envelope, size_t count)
{
    float peak = 0;
    for (size_t i = 0; i < count; i++)
        peak = envelope[i] > peak ? envelope[i] : peak;
    return peak;
}

double signal_onset(const float *envelope, size_t count, double share)
{
    double level = share * signal_peak(envelope, count);
    size_t at = 0;
    while (at + 1 < count && envelope[at] < level)
        at++;
    return at ? (double)at - (envelope[at] - level) / (envelope[at] - envelope[at - 1]) : 0;
}

double signal_gain(const float *observed, const float *model, size_t count)
{
    double products = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        products += (double)observed[i] * model[i];
        squares += (double)model[i] * model[i];
    }
    return squares > 0 ? products / squares : 0;
}

double signal_misfit(const float *observed, const float *model, size_t count)
{
    double gain = signal_gain(observed, model, count), errors = 0, squares = 0;
    for (size_t i = 0; i < count; i++) {
        double residual = observed[i] - gain * model[i];
        errors += residual * residual;
        squares += (double)observed[i] * observed[i];
    }
    return sqrt(errors / squares);
}
