#include "waveform/sounding.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* In periods of the dominant frequency. */
static const double LEAD = 2.5, TAIL = 3, TIME_ZERO_SLACK = 1;
static const double BAND_OVER_CUTOFF = 1.55, FILTER_SAMPLES = 9, END_SAMPLES = 2;
static const double ONSET_SHARE = 0.4;
static const double STATED_FREQUENCY_SD = 0.05, UNKNOWN_FREQUENCY_SD = 0.25;
/* The strongest cycle of a pulse is somewhat faster than the peak of its spectrum. */
static const double CYCLE_OVER_PEAK = 1.1;

static unknown frequency_of(const sounding *task, const station_settings *station)
{
    if (isnan(station->frequency_mhz)) {
        double per_ghz = CYCLE_OVER_PEAK * pulse_dominant_ghz((pulse){task->shape, 1});
        return unknown_normal(log(task->outline.dominant_ghz / per_ghz), UNKNOWN_FREQUENCY_SD,
                              -INFINITY);
    }
    double sd = fmin(station->frequency_sd_mhz / station->frequency_mhz, UNKNOWN_FREQUENCY_SD);
    return unknown_normal(log(station->frequency_mhz / 1000),
                          isnan(station->frequency_sd_mhz) ? STATED_FREQUENCY_SD : sd, -INFINITY);
}

/* The first strong arrival may have come through the air, or through any layer. */
static double slowest_direct_ns(const sounding *task, double offset_m)
{
    double index = 1;
    for (size_t i = 0; i < task->space.layers; i++)
        index = fmax(index, task->space.of[layer_value(i, LAYER_INDEX)].upper);
    return offset_m * index / LIGHT_M_PER_NS;
}

static void set_unknowns(sounding *task, const station_settings *station,
                         const model_doubts *doubts)
{
    unknowns *space = &task->space;
    const trace_outline *outline = &task->outline;
    double slack_ns = TIME_ZERO_SLACK / outline->dominant_ghz;
    unknowns_of_station(station, space);
    space->dominant_ghz = outline->dominant_ghz;
    space->of[TIME_ZERO_NS] =
        (unknown){.lower = outline->peak_ns - slowest_direct_ns(task, station->offset_m) - slack_ns,
                  .upper = outline->peak_ns + slack_ns};
    space->of[LOG_FREQUENCY] = frequency_of(task, station);
    space->of[DISPERSION] = unknown_normal(0, doubts->dispersion_sd, -INFINITY);
    space->of[RELAXATION_NS] =
        (unknown){.upper = doubts->most_relaxation_ps / 1000, .rooted = true};
    unknowns_settle(space);
}

/* From before the direct wave to after the latest echo that the prior allows. */
static bool frame_view(sounding *task, double offset_m, error *err)
{
    const surface_trace *trace = task->trace;
    const trace_outline *outline = &task->outline;
    double step_ns = 0.5 / outline->cutoff_ghz, direct_ns = slowest_direct_ns(task, offset_m);
    double start_ns = fmax(outline->peak_ns - LEAD / outline->dominant_ghz, trace->start_ns);
    double end_ns = outline->peak_ns + TAIL / outline->dominant_ghz +
                    hypot(2 * task->space.most_path_m / LIGHT_M_PER_NS, direct_ns);
    end_ns = fmin(end_ns, trace->start_ns + (double)trace->samples * trace->step_ns -
                              END_SAMPLES * step_ns);
    double count = fmin(floor((end_ns - start_ns) / step_ns), VIEW_MOST_SAMPLES);
    if (!(end_ns > outline->peak_ns + 1 / outline->dominant_ghz))
        return FAIL(err, ERROR_INPUT, "the trace ends as soon as its first arrival has come");
    task->view = (trace_view){.count = (size_t)count, .start_ns = start_ns, .step_ns = step_ns};
    return true;
}

static bool observe(sounding *task, error *err)
{
    trace_view *view = &task->view;
    task->envelope = ARENA_NEW(&task->heap, float, view->count);
    task->whitened = ARENA_NEW(&task->heap, float, view->count);
    if (!view_observe(view, task->trace, &task->outline, &task->heap))
        return FAIL_MEMORY(err);
    view_envelope(view, view->observed, NULL, task->envelope);
    task->scale = signal_peak(task->envelope, view->count);
    for (size_t i = 0; i < view->count; i++) {
        view->observed[i] /= task->scale;
        task->envelope[i] /= task->scale;
    }
    task->onset = signal_onset(task->envelope, view->count, ONSET_SHARE);
    return true;
}

static bool make_solver(sounding *task, const station_settings *station, error *err)
{
    const trace_view *view = &task->view;
    const flat_ground most = unknowns_most(&task->space);
    double end_ns = view->start_ns + ((double)view->count + FILTER_SAMPLES / 2) * view->step_ns;
    double first_ns = task->space.of[TIME_ZERO_NS].lower + station->offset_m / LIGHT_M_PER_NS;
    const spectral_plan plan = {station->antenna, station->offset_m,
                                end_ns - fmin(first_ns, view->start_ns),
                                BAND_OVER_CUTOFF * task->outline.cutoff_ghz, &most};
    if (!spectral_init(&task->solver, &plan, &task->heap, err))
        return false;
    if (task->solver.count > VIEW_MOST_FREQUENCIES)
        return FAIL(err, ERROR_INPUT,
                    "a trace of %.0f MHz cannot come from antennas %g m apart: check offset_m, and "
                    "the unit of time",
                    1000 * task->outline.dominant_ghz, station->offset_m);
    return view_connect(&task->view, task->trace, &task->outline, &task->solver, &task->heap) ||
           FAIL_MEMORY(err);
}

static void whiten(const sounding *task, const float *signal, float *whitened)
{
    signal_combine(signal, task->view.count, task->law.whitener, task->view.count, whitened);
}

bool sounding_init(sounding *task, const surface_trace *trace, const station_settings *station,
                   const model_doubts *doubts, error *err)
{
    *task = (sounding){.trace = trace, .shape = station->pulse};
    if (!trace_outline_of(trace, &task->outline, err))
        return false;
    set_unknowns(task, station, doubts);
    if (!frame_view(task, station->offset_m, err) || !observe(task, err) ||
        !make_solver(task, station, err) ||
        !residuals_init(&task->law, &task->view, &task->outline, task->envelope,
                        doubts->model_error, &task->heap, err))
        return false;
    whiten(task, task->view.observed, task->whitened);
    return true;
}

static void solve(const sounding *task, const double *values, double complex *field)
{
    const flat_ground ground = unknowns_ground(&task->space, values);
    spectral_solve(&task->solver, &ground, field);
}

static void radiate(const sounding *task, const trace_view *view, const double *values,
                    const double complex *field, float *model)
{
    const double faintest = 1e-15; /* subnormal floats are slow */
    const pulse source = {task->shape, exp(values[LOG_FREQUENCY])};
    double complex current[VIEW_MOST_FREQUENCIES];
    float parts[2 * VIEW_MOST_FREQUENCIES];
    pulse_spectrum(source, values[TIME_ZERO_NS] - view->start_ns, task->solver.s, view->frequencies,
                   current);
    for (size_t i = 0; i < view->frequencies; i++) {
        double complex term = field[i] * current[i];
        parts[2 * i] = (float)(creal(term) + faintest);
        parts[2 * i + 1] = (float)(cimag(term) + faintest);
    }
    signal_combine(parts, 2 * view->frequencies, view->synthesis, view->count, model);
}

void sounding_model(const sounding *task, const trace_view *view, const double *values,
                    float *model)
{
    double complex field[VIEW_MOST_FREQUENCIES];
    solve(task, values, field);
    radiate(task, view, values, field, model);
}

double sounding_misfit(const sounding *task, const double *values)
{
    float model[VIEW_MOST_SAMPLES], envelope[VIEW_MOST_SAMPLES];
    sounding_model(task, &task->view, values, model);
    view_envelope(&task->view, model, NULL, envelope);
    return signal_misfit(task->envelope, envelope, task->view.count);
}

double sounding_aligned_misfit(const sounding *task, double *values)
{
    const trace_view *view = &task->view;
    const unknown *zero = &task->space.of[TIME_ZERO_NS];
    double complex field[VIEW_MOST_FREQUENCIES];
    float model[VIEW_MOST_SAMPLES], envelope[VIEW_MOST_SAMPLES];
    solve(task, values, field);
    values[TIME_ZERO_NS] = task->outline.peak_ns;
    radiate(task, view, values, field, model);
    view_envelope(view, model, NULL, envelope);
    double late_ns =
        (signal_onset(envelope, view->count, ONSET_SHARE) - task->onset) * view->step_ns;
    values[TIME_ZERO_NS] = fmin(fmax(values[TIME_ZERO_NS] - late_ns, zero->lower), zero->upper);
    radiate(task, view, values, field, model);
    view_envelope(view, model, NULL, envelope);
    return signal_misfit(task->envelope, envelope, view->count);
}

static void subtract_fitted(const float *observed, size_t count, float *model)
{
    float gain = (float)signal_gain(observed, model, count);
    for (size_t i = 0; i < count; i++)
        model[i] = observed[i] - gain * model[i];
}

void sounding_envelope_residuals(const sounding *task, const double *values, float *residuals)
{
    size_t count = task->view.count;
    float model[VIEW_MOST_SAMPLES];
    sounding_model(task, &task->view, values, model);
    view_envelope(&task->view, model, NULL, residuals);
    subtract_fitted(task->envelope, count, residuals);
    for (size_t i = 0; i < count; i++)
        residuals[i] /= task->law.sd[i];
}

void sounding_waveform_residuals(const sounding *task, const double *values, float *residuals)
{
    float model[VIEW_MOST_SAMPLES];
    sounding_model(task, &task->view, values, model);
    whiten(task, model, residuals);
    subtract_fitted(task->whitened, task->view.count, residuals);
}

double sounding_gain(const sounding *task, const float *model)
{
    float whitened[VIEW_MOST_SAMPLES];
    whiten(task, model, whitened);
    return signal_gain(task->whitened, whitened, task->view.count);
}

/* The gain has a flat prior on the whitened model's length, so integrating it out is the same as
 * choosing the best. */
double sounding_log_posterior(const sounding *task, const double *point)
{
    double values[MOST_VALUES];
    unknowns_values(&task->space, point, values);
    double sum = unknowns_log_prior(&task->space, values);
    if (sum == -INFINITY)
        return sum;
    float residuals[VIEW_MOST_SAMPLES];
    sounding_waveform_residuals(task, values, residuals);
    for (size_t i = 0; i < task->view.count; i++)
        sum -= 0.5 * residuals[i] * residuals[i];
    return sum;
}

double sounding_probe(const sounding *task, const double *point, size_t coordinate)
{
    return (coordinate == task->space.path_at ? 1e-4 : 1e-3) * (point[coordinate] < 0.5 ? 1 : -1);
}

static void model_at(const sounding *task, const double *point, float *model)
{
    double values[MOST_VALUES];
    unknowns_values(&task->space, point, values);
    sounding_model(task, &task->view, values, model);
}

bool sounding_learn(sounding *task, const double *point, error *err)
{
    const double prior_sd = 0.15; /* of a coordinate, roughly */
    size_t count = task->view.count, size = task->space.size;
    double *freedoms = calloc((size + 1) * count, sizeof *freedoms);
    if (!freedoms)
        return FAIL_MEMORY(err);
    float model[VIEW_MOST_SAMPLES], other[VIEW_MOST_SAMPLES];
    model_at(task, point, model);
    double gain = sounding_gain(task, model);
    for (size_t k = 0; k < size; k++) {
        double moved[MOST_VALUES], probe = sounding_probe(task, point, k);
        memcpy(moved, point, size * sizeof *moved);
        moved[k] += probe;
        model_at(task, moved, other);
        for (size_t i = 0; i < count; i++)
            freedoms[k * count + i] = gain * (other[i] - model[i]) * prior_sd / probe;
    }
    for (size_t i = 0; i < count; i++) {
        freedoms[size * count + i] = gain * model[i];
        other[i] = (float)(task->view.observed[i] - gain * model[i]);
    }
    view_envelope(&task->view, model, NULL, model);
    for (size_t i = 0; i < count; i++)
        model[i] *= (float)fabs(gain);
    residuals_shape(&task->law, &task->view, &task->outline, model);
    bool done = residuals_learn(&task->law, other, freedoms, size + 1, err);
    free(freedoms);
    whiten(task, task->view.observed, task->whitened);
    return done;
}
