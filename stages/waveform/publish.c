#include "waveform/publish.h"

#include <math.h>
#include <stdio.h>

enum { FITTED_DRAWS = 128, FINER = VIEW_MOST_FINER, PRIOR_POINTS = 1024, STAGES = 3 };
static const double NORMAL_95 = 1.645;

bool publish_ground(const sounding *task, const station_memory *past, const sounding_draws *draws,
                    method_output *output, error *err)
{
    const unknowns *space = &task->space;
    size_t layers = space->layers, size = draws->count * layers;
    ensemble *ground = &output->ground;
    *ground =
        (ensemble){.nodes = {.nx = 1, .nz = (int)layers},
                   .members = draws->count,
                   .slowness_ns_m = ARENA_NEW(&output->heap, float, size),
                   .baseline_ns_m = past->baseline ? ARENA_NEW(&output->heap, float, size) : NULL,
                   .weight = ARENA_NEW(&output->heap, double, draws->count),
                   .chains = draws->chains,
                   .bottom_m = ARENA_NEW(&output->heap, float, size)};
    if (output->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t member = 0; member < draws->count; member++) {
        const double *values = draws->values + member * space->values;
        const flat_ground drawn = unknowns_ground(space, values);
        double depth_m = 0;
        ground->weight[member] = 1 / (double)draws->count;
        for (size_t i = 0, at = member * layers; i < layers; i++, at++) {
            depth_m += drawn.layers[i].thickness_m;
            ground->bottom_m[at] = (float)depth_m;
            ground->slowness_ns_m[at] = (float)(sqrt(drawn.layers[i].eps) / LIGHT_M_PER_NS);
            if (past->baseline)
                ground->baseline_ns_m[at] =
                    (float)(recall_baseline_index(past, space, member, values, i) / LIGHT_M_PER_NS);
        }
    }
    return true;
}

/* The value as users read it. */
static float shown(size_t value, double number)
{
    if (value == LOG_FREQUENCY)
        return (float)(1000 * exp(number));
    if (value == RELAXATION_NS)
        return (float)(1000 * number);
    return (float)(layer_part(value) == LAYER_INDEX ? number * number : number);
}

static parameter *add_parameter(const station_settings *station, size_t value,
                                parameter_stage stage, method_output *output)
{
    static const char *const of_antenna[] = {"height_m", "time_zero_ns", "frequency_mhz",
                                             "dispersion", "relaxation_ps"};
    static const char *const of_layer[] = {"eps", "conductivity_s_m", "thickness_m"};
    parameter *added = &output->parameters[output->parameter_count++];
    added->stage = stage;
    if (value < ANTENNA_VALUES)
        snprintf(added->name, sizeof added->name, "%s", of_antenna[value]);
    else if (value == layer_value(station->layer_count - 1, LAYER_THICKNESS) &&
             !isnan(station->plate_depth_m))
        snprintf(added->name, sizeof added->name, "plate_depth_m");
    else
        snprintf(added->name, sizeof added->name, "%s_%s",
                 station->layers[(value - ANTENNA_VALUES) / LAYER_VALUES]->name,
                 of_layer[layer_part(value)]);
    return added;
}

static bool add_priors(const station_settings *station, const unknown *one, size_t value,
                       method_output *output, error *err)
{
    float points[PRIOR_POINTS];
    double weights[PRIOR_POINTS];
    for (int i = 0; i < PRIOR_POINTS; i++) {
        points[i] = shown(value, unknown_quantile(one, (i + 0.5) / PRIOR_POINTS));
        weights[i] = one->recall ? one->recall[i * RECALL_BINS / PRIOR_POINTS] : 1;
    }
    return distribution_of(points, NULL, PRIOR_POINTS,
                           &add_parameter(station, value, STAGE_PRIOR, output)->value, err) &&
           (!one->recall ||
            distribution_of(points, weights, PRIOR_POINTS,
                            &add_parameter(station, value, STAGE_MEMORY, output)->value, err));
}

static bool add_value(const unknowns *space, const station_settings *station,
                      const sounding_draws *draws, size_t value, method_output *output, error *err)
{
    float *members = ARENA_NEW(&output->heap, float, draws->count);
    if (!members)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < draws->count; i++)
        members[i] = shown(value, draws->values[i * space->values + value]);
    if (!add_priors(station, &space->of[value], value, output, err))
        return false;
    parameter *added = add_parameter(station, value, STAGE_POSTERIOR, output);
    added->draws = members;
    if (!distribution_of(members, NULL, draws->count, &added->value, err))
        return false;
    if (value == TIME_ZERO_NS)
        output->figures.time_zero_ns = added->value.mean;
    return true;
}

/* Leaves the mean in the fit's `mean`, the mean square in its `p95`, and the mean with its wow in
 * its `envelope`. */
static void average_draws(const sounding *task, const trace_view *fine, const sounding_draws *draws,
                          float *model, float *misfits, fitted_trace *fit)
{
    for (size_t i = 0; i < FITTED_DRAWS; i++) {
        size_t member = (i * draws->count / FITTED_DRAWS + i % draws->chains) % draws->count;
        const double *values = draws->values + member * task->space.values;
        misfits[i] = (float)sounding_misfit(task, values);
        sounding_model(task, &task->view, values, model);
        double gain = sounding_gain(task, model);
        sounding_model(task, fine, values, model);
        for (size_t at = 0; at < fine->count; at++)
            fit->envelope[at] += (float)(gain * model[at] / FITTED_DRAWS);
        view_envelope(fine, model, model, NULL);
        for (size_t at = 0; at < fine->count; at++) {
            fit->mean[at] += (float)(gain * model[at] / FITTED_DRAWS);
            fit->p95[at] += (float)(pow(gain * model[at], 2) / FITTED_DRAWS);
        }
    }
}

static void add_band(const sounding *task, const trace_view *fine, fitted_trace *fit)
{
    for (size_t i = 0; i < fit->samples; i++) {
        size_t before = i / FINER, after = (i + FINER - 1) / FINER;
        double share = (double)(i % FINER) / FINER;
        double noise = (1 - share) * task->law.sd[before] + share * task->law.sd[after];
        double sd = sqrt(fmax(fit->p95[i] - fit->mean[i] * fit->mean[i], 0) + noise * noise);
        fit->p05[i] = (float)(fit->mean[i] - NORMAL_95 * sd);
        fit->p95[i] = (float)(fit->mean[i] + NORMAL_95 * sd);
        fit->observed[i] /= task->scale;
    }
    view_envelope(fine, fit->observed, fit->observed, fit->observed_envelope);
    view_envelope(fine, fit->envelope, NULL, fit->envelope);
}

static bool fit_trace(const sounding *task, const sounding_draws *draws, method_output *output,
                      error *err)
{
    const trace_view *view = &task->view;
    size_t count = FINER * (view->count - 1) + 1;
    trace_view fine = {
        .count = count, .start_ns = view->start_ns, .step_ns = view->step_ns / FINER};
    float *all = ARENA_NEW(&output->heap, float, 6 * count);
    if (!view_observe(&fine, task->trace, &task->outline, &output->heap) ||
        !view_connect(&fine, task->trace, &task->outline, &task->solver, &output->heap))
        return FAIL_MEMORY(err);
    output->fit = (fitted_trace){.samples = count,
                                 .start_ns = fine.start_ns,
                                 .step_ns = fine.step_ns,
                                 .observed = fine.observed,
                                 .mean = all,
                                 .p05 = all + count,
                                 .p95 = all + 2 * count,
                                 .observed_envelope = all + 3 * count,
                                 .envelope = all + 4 * count,
                                 .antenna = task->solver.antenna,
                                 .pulse = task->shape};
    float misfits[FITTED_DRAWS];
    average_draws(task, &fine, draws, all + 5 * count, misfits, &output->fit);
    add_band(task, &fine, &output->fit);
    parameter *added = &output->parameters[output->parameter_count++];
    *added = (parameter){"misfit", .stage = STAGE_POSTERIOR};
    bool done = distribution_of(misfits, NULL, FITTED_DRAWS, &added->value, err);
    output->fit.misfit = added->value.mean;
    return done;
}

bool publish_fit(const sounding *task, const station_settings *station, const sounding_draws *draws,
                 method_output *output, error *err)
{
    const unknowns *space = &task->space;
    output->parameters = ARENA_NEW(&output->heap, parameter, STAGES * space->size + 1);
    if (!output->parameters)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < space->size; i++)
        if (!add_value(space, station, draws, space->value_at[i], output, err))
            return false;
    return fit_trace(task, draws, output, err);
}
