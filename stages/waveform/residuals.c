#include "waveform/residuals.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { LEARNING_STEPS = 40 };

/* As shares of the envelope's peak. */
static const double OFFSET_SD = 1, LEAST_NOISE = 0.001;
static const double FIRST_SD[PATTERNS] = {0.02, 0.02, 0.02, 0.1, 0.05, 0.05};
static const double WHITE_SHARE_OF_MODEL_ERROR = 0.3;

/* In periods. */
static const double CLUTTER_WIDTH = 0.45, DRIFT_LENGTH = 2, DIRECT_LENGTH = 1.5;

void residuals_shape(residual_law *law, const trace_view *view, const trace_outline *outline,
                     const float *envelope)
{
    size_t count = law->count;
    double step = view->step_ns * outline->dominant_ghz;
    double arrival = (outline->peak_ns - view->start_ns) * outline->dominant_ghz;
    double direct[VIEW_MOST_SAMPLES];
    for (size_t i = 0; i < count; i++)
        direct[i] = envelope[i] * exp(-pow(fmax((double)i * step - arrival, 0) / DIRECT_LENGTH, 4));
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < count; k++) {
            double lag = fabs((double)i - (double)k) * step;
            double band = exp(-pow(lag / CLUTTER_WIDTH, 2) / 2) * cos(2 * M_PI * lag * 0.8);
            double both = envelope[i] * envelope[k];
            const double of[PATTERNS] = {i == k,
                                         band,
                                         exp(-lag / DRIFT_LENGTH),
                                         both * band,
                                         both * (i == k),
                                         direct[i] * direct[k] * band};
            for (size_t pattern = 0; pattern < PATTERNS; pattern++)
                law->patterns[(pattern * count + i) * count + k] = of[pattern];
        }
}

static void sum_patterns(const residual_law *law)
{
    size_t size = law->count * law->count;
    for (size_t i = 0; i < size; i++)
        law->square[i] = OFFSET_SD * OFFSET_SD;
    for (size_t pattern = 0; pattern < PATTERNS; pattern++)
        cblas_daxpy((int)size, law->variance[pattern], law->patterns + pattern * size, 1,
                    law->square, 1);
}

static bool factor(const residual_law *law, error *err)
{
    int count = (int)law->count;
    return LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', count, law->square, count) == 0 ||
           FAIL(err, ERROR_NUMERIC, "the residuals of the trace have no covariance");
}

static bool make_whitener(const residual_law *law, error *err)
{
    size_t count = law->count;
    sum_patterns(law);
    for (size_t i = 0; i < count; i++)
        law->sd[i] = (float)sqrt(law->square[i * count + i] - OFFSET_SD * OFFSET_SD -
                                 law->variance[PATTERN_DRIFT]);
    if (!factor(law, err))
        return false;
    LAPACKE_dtrtri_work(LAPACK_COL_MAJOR, 'L', 'N', (int)count, law->square, (int)count);
    for (size_t i = 0; i < count * count; i++) {
        bool matters = i % count >= i / count && fabs(law->square[i]) > 1e-12;
        law->whitener[i] = matters ? (float)law->square[i] : 0;
    }
    return true;
}

bool residuals_init(residual_law *law, const trace_view *view, const trace_outline *outline,
                    const float *envelope, double model_error, arena *heap, error *err)
{
    size_t size = view->count * view->count;
    *law = (residual_law){
        .count = view->count,
        .least = {[PATTERN_WHITE] = LEAST_NOISE * LEAST_NOISE,
                  [PATTERN_MODEL] = model_error * model_error,
                  [PATTERN_MODEL_WHITE] = pow(WHITE_SHARE_OF_MODEL_ERROR * model_error, 2)},
        .patterns = ARENA_NEW(heap, double, (PATTERNS * size)),
        .square = ARENA_NEW(heap, double, size),
        .whitener = ARENA_NEW(heap, float, size),
        .sd = ARENA_NEW(heap, float, view->count)};
    if (heap->failed)
        return FAIL_MEMORY(err);
    for (size_t pattern = 0; pattern < PATTERNS; pattern++)
        law->variance[pattern] = fmax(pow(FIRST_SD[pattern], 2), law->least[pattern]);
    residuals_shape(law, view, outline, envelope);
    return make_whitener(law, err);
}

/* `square` holds the lower triangle of the precision. Each variance moves toward where the
 * residuals show as much of its pattern as is expected (Zhou et al. 2019). */
static void update_variances(residual_law *law, const double *residuals)
{
    size_t count = law->count;
    double pull[VIEW_MOST_SAMPLES];
    cblas_dsymv(CblasColMajor, CblasLower, (int)count, 1, law->square, (int)count, residuals, 1, 0,
                pull, 1);
    for (size_t pattern = 0; pattern < PATTERNS; pattern++) {
        const double *shape = law->patterns + pattern * count * count;
        double shown = 0, expected = 0;
        for (size_t i = 0; i < count; i++)
            for (size_t k = i; k < count; k++) {
                double term = (k > i ? 2 : 1) * shape[i * count + k];
                shown += term * pull[i] * pull[k];
                expected += term * law->square[i * count + k];
            }
        if (shown > 0 && expected > 0)
            law->variance[pattern] =
                fmax(law->variance[pattern] * sqrt(shown / expected), law->least[pattern]);
    }
}

bool residuals_learn(residual_law *law, const float *residuals, const double *freedoms, size_t rows,
                     error *err)
{
    int count = (int)law->count;
    double exact[VIEW_MOST_SAMPLES];
    for (int i = 0; i < count; i++)
        exact[i] = residuals[i];
    for (size_t pattern = 0; pattern < PATTERNS; pattern++)
        law->variance[pattern] = fmax(law->variance[pattern], LEAST_NOISE * LEAST_NOISE);
    for (int step = 0; step < LEARNING_STEPS; step++) {
        sum_patterns(law);
        cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, count, (int)rows, 1, freedoms, count,
                    1, law->square, count);
        if (!factor(law, err))
            return false;
        LAPACKE_dpotri_work(LAPACK_COL_MAJOR, 'L', count, law->square, count);
        update_variances(law, exact);
    }
    return make_whitener(law, err);
}
