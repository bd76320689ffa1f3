/* Spreads first arrivals over the mesh, for one source in each SIMD lane. */
#pragma once

#include "forward/mesh.h"

#define SWEEP_UNREACHED_NS 1e9F

/* The rows from `first` to `last`; none when first > last. */
typedef struct {
    int first, last;
} row_span;

typedef struct {
    float *time_ns; /* [mesh_index][lane] */
    /* [x][lane] and [z + 1][lane]: 1 + the curvature of the direct wave there, in 1 / steps. */
    float *column_bend, *row_bend;
    int first_seeded, last_seeded; /* the columns that hold times at the start */
    row_span *pending;             /* work space: two for each column */
} wavefield;

typedef struct {
    int lanes;
    /* Lowers every time to that of the quickest way from the times already there. */
    void (*spread)(const mesh *ground, const wavefield *waves);
} sweeper;

extern const sweeper SWEEPER_PORTABLE;
#ifdef __x86_64__
extern const sweeper SWEEPER_AVX2;
extern const sweeper SWEEPER_AVX512;
#endif
