/* A quadrature rule for the integral over level wavenumbers that gives the field at one frequency.
 *
 * The integrand has poles and branch points just below the real axis, so the path rises above it,
 * where all is smooth. Past the last of them, the wave that goes out and the one that comes in
 * each leave along the line on which they decay. One rule thus serves every ground within limits,
 * with some fifty nodes. */
#pragma once

#include "core/arena.h"
#include "layered/ground.h"

#include <complex.h>

enum { CONTOUR_PANEL = 8 };

typedef struct {
    float *re, *im;
} split_complex;

typedef struct {
    size_t count;          /* a multiple of CONTOUR_PANEL */
    split_complex squared; /* the wavenumbers' squares, in 1/m2 */
    split_complex te, tm;  /* the weights of the two polarisations */
} contour;

typedef struct {
    antenna_kind antenna;
    double offset_m;
    double air_k, most_k; /* the wavenumber in air, and the greatest in any layer, in 1/m */
    double deepest_m;
} contour_plan;

size_t contour_size(const contour_plan *plan);

/* The arrays belong to `heap`. False if memory is out. */
bool contour_lay(const contour_plan *plan, arena *heap, contour *rule);
