/* Spreads first arrivals over the mesh, for one source in each SIMD lane. */
#pragma once

#include "forward/eikonal.h"
#include "forward/mesh.h"

#include <limits.h>

#define SWEEP_UNREACHED_NS 1e9F

/* Every instruction set solves this many sources together, and so does the same work. */
enum { SWEEP_LANES = 16 };

/* The rows from `first` to `last`; none when first > last. */
typedef struct {
    int first, last;
} row_span;

#define NO_ROWS ((row_span){INT_MAX / 2, INT_MIN / 2})

static inline void include_span(row_span *span, row_span more)
{
    span->first = more.first < span->first ? more.first : span->first;
    span->last = more.last > span->last ? more.last : span->last;
}

typedef struct {
    float *time_ns; /* [mesh_index][lane] */
    /* [x][lane] and [z + 1][lane]: 1 + the curvature of the direct wave there, in 1 / steps. */
    float *column_bend, *row_bend;
    int first_seeded, last_seeded; /* the columns that hold times at the start */
    row_span *pending;             /* work space: two for each column */
} wavefield;

/* Nodes less than this many steps from a source, each way, are seeded. */
enum { SEED_REACH = 2 };

enum { ORIGIN_VECTORS = 9 };

/* For the sweeps in reverse, which take one vector of sources at a time. */
typedef struct {
    /* Each is [mesh_index][lane of that vector], with a spare column at either end. */
    float *flow, *kept, *credit;
    row_span *pending; /* for each column, the rows that may hold flow */
    float *origins;    /* work space: ORIGIN_VECTORS for each row */
} adjoint_space;

typedef struct {
    int lanes; /* in one vector */
    /* Lowers every time to that of the quickest way from the times already there. */
    void (*spread)(const mesh *ground, const wavefield *waves);
    /* Carries the weights in `flow` back toward the sources of vector `part`. Adds to `credit` the
     * derivative of the weighted times by the mesh's node_ns, and to `kept` what reaches the seeded
     * nodes. */
    void (*retrace)(const mesh *ground, const wavefield *waves, int part,
                    const adjoint_space *space);
} sweeper;

/* NULL if this processor lacks the instruction set. */
const sweeper *sweeper_find(simd_kind simd);

extern const sweeper SWEEPER_PORTABLE;
#ifdef __x86_64__
extern const sweeper SWEEPER_AVX2;
extern const sweeper SWEEPER_AVX512;
#endif
