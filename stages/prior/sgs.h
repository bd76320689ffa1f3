/* Sequential Gaussian simulation through pilot points, along a fixed random path. The kriging
 * weights then depend on the range alone, and a simulation is one sparse sweep. */
#pragma once

#include "core/arena.h"
#include "core/grid.h"
#include "core/pool.h"

#include <stdint.h>

enum { SGS_NEIGHBOURS = 12 };

typedef struct {
    int node;
    int known; /* neighbours that count; any others have no weight */
    int neighbour[SGS_NEIGHBOURS];
} sgs_step;

/* A step for each node that is no pilot point. */
typedef struct {
    grid nodes;
    double anisotropy;
    size_t steps;
    sgs_step *step;
} sgs_path;

/* Simple kriging for one step, with a mean of 0. */
typedef struct {
    float weight[SGS_NEIGHBOURS];
    float sd;
} sgs_kriging;

/* There must be a pilot node, and no two alike. False when memory ran out. */
bool sgs_plan(const grid *nodes, const int *pilot_node, size_t pilots, double anisotropy,
              uint64_t seed, arena *heap, sgs_path *path);

/* Fills kriging[path->steps] for an exponential variogram. */
void sgs_krige(const sgs_path *path, double range_m, double sill, sgs_kriging *kriging,
               pool *threads);

/* values[node] holds the pilot points' values and a standard normal score for each other node, and
 * becomes the field. The map is linear. */
void sgs_simulate(const sgs_path *path, const sgs_kriging *kriging, float *values);

/* The transpose of that map, on each column of values[node][width]: derivatives by the field become
 * derivatives by the pilot values and the scores. */
void sgs_adjoint(const sgs_path *path, const sgs_kriging *kriging, size_t width, float *values);
