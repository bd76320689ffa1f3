#include "survey/surface_trace.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double LEAST_STEP_NS = 1e-5, MOST_STEP_NS = 20, MOST_START_NS = 1e6;
static const double MOST_AMPLITUDE = 1e100, MOST_FREQUENCY_MHZ = 1e5, MOST_OFFSET_M = 100;

/* The order of these is a stored format. */
enum { START, STEP, ANTENNA, PULSE, FREQUENCY, OFFSET, FACTS };

bool surface_trace_reserve(surface_trace *trace, size_t samples, error *err)
{
    if (samples < SURFACE_LEAST_SAMPLES || samples > SURFACE_MOST_SAMPLES)
        return FAIL(err, ERROR_INPUT, "the trace has %zu samples; %d to %d can be read", samples,
                    SURFACE_LEAST_SAMPLES, SURFACE_MOST_SAMPLES);
    trace->amplitudes = calloc(samples, sizeof *trace->amplitudes);
    trace->samples = trace->amplitudes ? samples : 0;
    return trace->amplitudes || FAIL_MEMORY(err);
}

bool surface_trace_check(const surface_trace *trace, error *err)
{
    if (!(trace->step_ns >= LEAST_STEP_NS && trace->step_ns <= MOST_STEP_NS &&
          fabs(trace->start_ns) <= MOST_START_NS))
        return FAIL(err, ERROR_INPUT,
                    "a sample every %g ns from %g ns is not radar: check the unit of time",
                    trace->step_ns, trace->start_ns);
    if (trace->antenna > ANTENNA_LINE || trace->pulse > PULSE_RICKER ||
        !(trace->frequency_mhz >= 0 && trace->frequency_mhz <= MOST_FREQUENCY_MHZ) ||
        !(trace->offset_m >= 0 && trace->offset_m <= MOST_OFFSET_M))
        return FAIL(err, ERROR_INPUT, "what the file says of its antenna is not possible");
    bool flat = true;
    for (size_t i = 0; i < trace->samples; i++) {
        if (!(fabs(trace->amplitudes[i]) <= MOST_AMPLITUDE))
            return FAIL(err, ERROR_INPUT, "sample %zu of the trace is not a number", i + 1);
        flat = flat && trace->amplitudes[i] == trace->amplitudes[0];
    }
    return !flat || FAIL(err, ERROR_INPUT, "the trace is flat: every sample is the same");
}

void surface_trace_pack(const surface_trace *trace, bundle *set)
{
    const double facts[FACTS] = {trace->start_ns, trace->step_ns,       trace->antenna,
                                 trace->pulse,    trace->frequency_mhz, trace->offset_m};
    bundle_add(set, "trace", BUNDLE_DOUBLE, 1, trace->samples, trace->amplitudes);
    bundle_add(set, "trace_facts", BUNDLE_DOUBLE, 1, FACTS, facts);
}

bool surface_trace_is_packed(const bundle *set)
{
    return bundle_find(set, "trace", BUNDLE_DOUBLE);
}

bool surface_trace_unpack(const bundle *set, surface_trace *trace, error *err)
{
    const bundle_array *samples = bundle_find(set, "trace", BUNDLE_DOUBLE);
    const double *facts = bundle_get(set, "trace_facts", BUNDLE_DOUBLE, FACTS, err);
    if (!samples || samples->rows != 1 || !facts)
        return FAIL(err, ERROR_INPUT, "the stored trace is damaged");
    *trace = (surface_trace){.start_ns = facts[START],
                             .step_ns = facts[STEP],
                             .antenna = (antenna_kind)facts[ANTENNA],
                             .pulse = (pulse_shape)facts[PULSE],
                             .frequency_mhz = facts[FREQUENCY],
                             .offset_m = facts[OFFSET]};
    if (!surface_trace_reserve(trace, samples->columns, err))
        return false;
    memcpy(trace->amplitudes, samples->data, trace->samples * sizeof *trace->amplitudes);
    return surface_trace_check(trace, err);
}

bool surface_trace_equals(const surface_trace *first, const surface_trace *second)
{
    return first->samples == second->samples &&
           (first->samples == 0 ||
            memcmp(first->amplitudes, second->amplitudes, first->samples * sizeof(double)) == 0);
}
