/* What is done to a trace before it is compared: filtering, the Hilbert envelope, and finding the
 * onset that traces are aligned by. A model's trace goes through just the same. */
#pragma once

#include "layered/spectral.h"
#include "survey/surface_trace.h"

enum { VIEW_MOST_SAMPLES = 384, VIEW_MOST_FREQUENCIES = 768 };
enum { VIEW_MOST_FINER = 4 }; /* a view that is only drawn may have so many times the samples */

/* A first look at a trace. */
typedef struct {
    double dominant_ghz; /* of its strongest cycle */
    double cutoff_ghz;   /* above which it is not looked at */
    double peak_ns;      /* the first strong arrival */
    double level;        /* its constant offset */
} trace_outline;

/* Fails if no pulse stands out of the noise. */
bool trace_outline_of(const surface_trace *trace, trace_outline *outline, error *err);

/* A trace at evenly spaced times, without what lies above the cutoff. */
typedef struct {
    size_t count;
    double start_ns, step_ns;
    float *observed;
    float *analytic; /* [count][2 x count]; see view_envelope */
    size_t frequencies;
    float *synthesis; /* [2 x frequency][count]: real and imaginary parts in turn */
} trace_view;

/* The view has its times already. Spectra count time from the view's start. Its arrays belong to
 * `heap`; false if memory is out. */
bool view_observe(trace_view *view, const surface_trace *trace, const trace_outline *outline,
                  arena *heap);
bool view_connect(trace_view *view, const surface_trace *trace, const trace_outline *outline,
                  const spectral *solver, arena *heap);

/* result[columns] = weights[rows] x matrix[rows][columns] */
void signal_combine(const float *weights, size_t rows, const float *matrix, size_t columns,
                    float *result);

/* The signal without its wow, which is its offset and slow near field; and the Hilbert envelope of
 * that. Either may be NULL, or the signal itself. */
void view_envelope(const trace_view *view, const float *signal, float *dewowed, float *envelope);

float signal_peak(const float *envelope, size_t count);

/* Where the envelope first reaches that share of its peak, in samples. */
double signal_onset(const float *envelope, size_t count, double share);

/* Equation 3 of Aziz et al., as a share, after the model is scaled to fit best. */
double signal_misfit(const float *observed, const float *model, size_t count);

/* The scale that does so. */
double signal_gain(const float *observed, const float *model, size_t count);
