/* One trace and the model that is fitted to it. Once made, it is only read, but for its law of
 * residuals, so threads may share it. */
#pragma once

#include "waveform/residuals.h"
#include "waveform/unknowns.h"

/* How far the model may be from the truth: part of the [waveform] section. */
typedef struct {
    double model_error;   /* the least sd of a residual, as a share of the envelope there */
    double dispersion_sd; /* of the DISPERSION value */
    double most_relaxation_ps;
} model_doubts;

typedef struct {
    const surface_trace *trace;
    trace_outline outline;
    pulse_shape shape;
    unknowns space;
    spectral solver;
    trace_view view; /* scaled so that its envelope peaks at 1 */
    float scale;     /* that it was divided by */
    float *envelope; /* of the observed trace */
    double onset;    /* of that, in samples of the view */
    residual_law law;
    float *whitened; /* the observed trace, by that law */
    arena heap;
} sounding;

/* The station's antenna, pulse and offset are known; its frequency need not be. The sounding
 * borrows the trace. Free its heap after a failure too. */
bool sounding_init(sounding *task, const surface_trace *trace, const station_settings *station,
                   const model_doubts *doubts, error *err);

/* The model's trace in a view, at no particular scale. */
void sounding_model(const sounding *task, const trace_view *view, const double *values,
                    float *model);

/* The paper's misfit, of the normalised envelopes. */
double sounding_misfit(const sounding *task, const double *values);

/* The same when they are aligned at their onsets. Sets the time zero in `values` that does so. */
double sounding_aligned_misfit(const sounding *task, double *values);

/* Residuals of the envelope, or of the waveform, in standard units. The model has the gain that
 * fits best, whose sign is the antenna's polarity. */
typedef void residual_kind(const sounding *task, const double *values, float *residuals);
residual_kind sounding_envelope_residuals, sounding_waveform_residuals;

/* The gain for a model's trace in the sounding's own view. */
double sounding_gain(const sounding *task, const float *model);

/* Up to a constant; -INFINITY outside the prior, at no cost. */
double sounding_log_posterior(const sounding *task, const double *point);

/* Learns the law of the residuals from a good fit. */
bool sounding_learn(sounding *task, const double *point, error *err);

/* The step in a coordinate by which derivatives are taken; it points away from the nearer limit. */
double sounding_probe(const sounding *task, const double *point, size_t coordinate);
