/* The exact field over flat layers, by frequency and wavenumber. Frequencies are complex, which
 * damps what would wrap round from later times. A solver is not changed by use, so threads may
 * share one. */
#pragma once

#include "core/error.h"
#include "layered/contour.h"
#include "layered/pulse.h"

typedef struct {
    antenna_kind antenna;
    double offset_m;
    double span_ns; /* from before the pulse begins to the last time that is wanted */
    double highest_ghz;
    const flat_ground *most; /* no ground will be thicker, slower or more conductive */
} spectral_plan;

typedef struct {
    antenna_kind antenna;
    size_t count;
    double complex *s; /* the Laplace variable of each frequency, in 1/ns */
    /* The field at time t is the real part of the sum of weight x spectrum x exp(s t). */
    double *weight;
    contour *rules;
} spectral;

/* The arrays belong to `heap`. */
bool spectral_init(spectral *solver, const spectral_plan *plan, arena *heap, error *err);

/* The receiver's field at each frequency, for 1 A in a line or 1 A m in a dipole. */
void spectral_solve(const spectral *solver, const flat_ground *ground, double complex *field);

/* A trace to be computed. Time 0 is where the pulse begins. */
typedef struct {
    antenna_kind antenna;
    double offset_m;
    pulse source;
    double step_ns;
    size_t samples;
} shot_plan;

/* One whole trace, in V/m. */
bool spectral_trace(const shot_plan *shot, const flat_ground *ground, double *field, error *err);
