/* The field of a line source over flat layers, by finite differences in time (Yee 1966). It shares
 * nothing with the spectral solver but the pulse, and so checks it. */
#pragma once

#include "core/pool.h"
#include "layered/spectral.h"

/* Fine enough for a trace to be right to about a per cent. */
double fdtd_usual_cell_m(const shot_plan *shot, const flat_ground *ground);

/* One trace in V/m, the same on any number of threads. The height and the plate are rounded to
 * whole cells; relaxation and dispersion are left out. */
bool fdtd_trace(const shot_plan *shot, const flat_ground *ground, double cell_m, pool *threads,
                double *field, error *err);
