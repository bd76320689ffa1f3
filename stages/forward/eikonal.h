/* First-arrival times from many sources through one slowness grid, and their rays. */
#pragma once

#include "core/error.h"
#include "core/grid.h"
#include "survey/survey.h"

typedef struct eikonal eikonal;

typedef enum { SIMD_BEST, SIMD_PORTABLE, SIMD_AVX2, SIMD_AVX512 } simd_kind;

typedef struct {
    int refine; /* divides the node spacing; 0 counts as 1 */
    /* Air lies above depth 0, behind a sharp surface. The solver adds it when the grid reaches
     * depth 0: the caller's nodes all describe soil, and an antenna above it lies on the ground. */
    bool air;
    simd_kind simd;
} eikonal_options;

/* The derivative of each pair's time by each node's slowness, as compressed rows. */
typedef struct {
    const size_t *start; /* pair i owns entries start[i] to start[i + 1] - 1 */
    const int *node;     /* of the caller's grid, each once in a row */
    const float *length_m;
    const float *air_m; /* for each pair, the length of its ray in the air */
} ray_paths;

/* Whether this processor has the instruction set. */
bool eikonal_supports(simd_kind simd);

/* Copies what it needs, and reads only the positions of `pairs`, which must lie in the grid.
 * One solver serves one thread. */
eikonal *eikonal_new(const grid *nodes, const pick *pairs, size_t count, eikonal_options options,
                     error *err);
void eikonal_free(eikonal *solver);

/* Allocates nothing. `slowness_ns_m` is [x][depth] and positive; `time_ns` gets one per pair. */
void eikonal_solve(eikonal *solver, const float *slowness_ns_m, float *time_ns);

/* Solves, traces each ray back through the time field, and integrates slowness along it, which is
 * the more accurate time. `paths` may be NULL; it borrows from the solver until the next call. */
bool eikonal_trace(eikonal *solver, const float *slowness_ns_m, float *time_ns, ray_paths *paths,
                   error *err);

/* From now on eikonal_solve keeps the time field of every source, which eikonal_gradient needs. */
bool eikonal_keep_fields(eikonal *solver, error *err);

/* Follows eikonal_solve: gradient[node] becomes the derivative of the sum of its times, each times
 * weight[pair], by the slowness. Unlike traced rays it is that of the solver's own arithmetic. */
void eikonal_gradient(eikonal *solver, const float *weight, float *gradient);
