/* Integrates the caller's slowness along rays, and records each node's share of each ray. */
#pragma once

#include "forward/eikonal.h"
#include "forward/ray.h"

typedef struct {
    int *node;
    float *length_m;
    size_t count, room;
} jacobian_entries;

typedef struct {
    size_t pairs;
    jacobian_entries traced; /* rows in the order of tracing */
    jacobian_entries sorted; /* and in the order of the pairs */
    size_t *traced_start, *start;
    float *air_m;
    float *share_m; /* of each node in the ray at hand; zero between rays */
} jacobian;

/* Leaves a failure in `heap`, which must outlive the rows. */
void jacobian_start(jacobian *rows, const mesh *ground, size_t pairs, arena *heap);
void jacobian_free(jacobian *rows);

/* The time along a ray. */
float jacobian_time_ns(const mesh *ground, const ray *path, const float *slowness_ns_m);

/* The same, and keeps the ray as the row of `pair`. False when memory runs out. */
bool jacobian_add(jacobian *rows, const mesh *ground, const ray *path, size_t pair,
                  const float *slowness_ns_m, float *time_ns);

/* Once every pair has its row. The next row added begins a new matrix. */
bool jacobian_finish(jacobian *rows, ray_paths *paths);
