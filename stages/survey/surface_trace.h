/* The one trace that makes a survey of a surface station. */
#pragma once

#include "core/bundle.h"
#include "layered/ground.h"
#include "layered/pulse.h"

enum { SURFACE_LEAST_SAMPLES = 16, SURFACE_MOST_SAMPLES = 200000 };

/* Starts as {0}, which stands for no trace. */
typedef struct {
    double *amplitudes; /* from malloc; finite, in any unit */
    size_t samples;
    double start_ns, step_ns;
    /* What the file itself says of its antenna; 0 where it says nothing. */
    antenna_kind antenna;
    pulse_shape pulse;
    double frequency_mhz, offset_m;
} surface_trace;

/* Gives the trace that many zeros, within the limits. */
bool surface_trace_reserve(surface_trace *trace, size_t samples, error *err);

/* Refuses a trace that is flat or not finite, or whose time axis is not that of radar. */
bool surface_trace_check(const surface_trace *trace, error *err);

/* The stored form. */
void surface_trace_pack(const surface_trace *trace, bundle *set);
bool surface_trace_is_packed(const bundle *set);
bool surface_trace_unpack(const bundle *set, surface_trace *trace, error *err);

bool surface_trace_equals(const surface_trace *first, const surface_trace *second);
