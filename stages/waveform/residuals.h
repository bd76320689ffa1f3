/* The covariance of a trace's residuals. It is a sum of known patterns in time, whose variances are
 * learnt from the best fit by restricted maximum likelihood:
 *   noise that is white, noise in the pulse's band (clutter), and slow drift;
 *   errors of the model, which grow with the envelope, and more so in the direct wave. */
#pragma once

#include "waveform/view.h"

typedef enum {
    PATTERN_WHITE,
    PATTERN_CLUTTER,
    PATTERN_DRIFT,
    PATTERN_MODEL,
    PATTERN_MODEL_WHITE,
    PATTERN_DIRECT,
    PATTERNS
} residual_pattern;

typedef struct {
    size_t count;
    double least[PATTERNS], variance[PATTERNS];
    double *patterns; /* [pattern][count][count] */
    double *square;   /* room for a matrix */
    float *whitener;  /* signal_combine with this makes residuals standard normal */
    float *sd;        /* of each residual, leaving out offset and drift */
} residual_law;

/* Starts from a generous guess. The envelope peaks at 1. The arrays belong to `heap`. */
bool residuals_init(residual_law *law, const trace_view *view, const trace_outline *outline,
                    const float *envelope, double model_error, arena *heap, error *err);

/* Lays the patterns under another envelope. Before learning, that must be the fit's: the trace's
 * own is high wherever the noise is, and would make all noise pass for errors of the model. */
void residuals_shape(residual_law *law, const trace_view *view, const trace_outline *outline,
                     const float *envelope);

/* `freedoms` is [rows][count]: how the fit moves with each of its parameters, by one prior sd. The
 * fit has taken those directions out of the residuals, which must not pass for a lack of noise. */
bool residuals_learn(residual_law *law, const float *residuals, const double *freedoms, size_t rows,
                     error *err);
