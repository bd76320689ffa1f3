/* Integrates the caller's slowness along rays, and records each node's share of each ray. */
#pragma once

#include "forward/eikonal.h"
#include "forward/ray.h"

typedef struct {
    int *node;
    float *length_m;
    size_t count, room;
} jacobian_entries;

/* What each ray of a flock touches in one column of the caller's grid. */
typedef struct {
    int top[FLOCK], bottom[FLOCK]; /* cells to the left of it, at first; then its own nodes */
    int entry[FLOCK];              /* where its node 0 would come in the ray's row */
} jacobian_column;

typedef struct {
    size_t pairs;
    jacobian_entries traced; /* rows in the order of tracing */
    jacobian_entries sorted; /* and in the order of the pairs */
    size_t *traced_start, *start;
    float *air_m;
    jacobian_column *columns;
} jacobian;

/* Leaves a failure in `heap`, which must outlive the rows. */
void jacobian_start(jacobian *rows, const mesh *ground, size_t pairs, arena *heap);
void jacobian_free(jacobian *rows);

/* Gives each ray's pair its time in `time_ns`. */
void jacobian_times(const mesh *ground, const flock *rays, const float *slowness_ns_m,
                    float *time_ns);

/* The same, and keeps each ray as the row of its pair. False when memory runs out. */
bool jacobian_add(jacobian *rows, const mesh *ground, const flock *rays, const float *slowness_ns_m,
                  float *time_ns);

/* Once every pair has its row. The next row added begins a new matrix. */
bool jacobian_finish(jacobian *rows, ray_paths *paths);
