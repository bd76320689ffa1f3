/* The grid that the solver works on: the caller's, refined, and cut at the surface if there is air.
 * It holds the time that a wave needs for each edge and each diagonal of its cells. */
#pragma once

#include "core/arena.h"
#include "core/error.h"
#include "core/grid.h"

#define AIR_NS_M ((float)(1 / LIGHT_M_PER_NS))

/* A position in steps of the mesh from its first node. */
typedef struct {
    float x, z;
} mesh_point;

/* Where a column or a row of the mesh lies between two of the caller's. */
typedef struct {
    int first;
    float fraction;
} mesh_tap;

/* Arrays are [x][z] with a spare row above and below each column: see mesh_index(). */
typedef struct {
    grid nodes;
    grid given;
    int refine;
    bool air;     /* row 0 is the surface */
    float air_ns; /* for one step along it */

    float *node_ns;    /* slowness times the step */
    float *across_ns;  /* from (x, z) to (x + 1, z) */
    float *down_ns;    /* from (x, z) to (x, z + 1) */
    float *falling_ns; /* from (x, z) to (x + 1, z + 1) */
    float *rising_ns;  /* from (x, z + 1) to (x + 1, z) */

    float *above_ns; /* [z]: the sum, over the rows above, of each one's mean node_ns */

    mesh_tap *columns, *rows;
    float *stretched; /* the caller's columns, on the mesh's rows */
} mesh;

static inline ptrdiff_t mesh_stride(const mesh *ground)
{
    return ground->nodes.nz + 2;
}

static inline ptrdiff_t mesh_index(const mesh *ground, int x, int z)
{
    return x * mesh_stride(ground) + z + 1;
}

static inline size_t mesh_size(const mesh *ground)
{
    return (size_t)(ground->nodes.nx * mesh_stride(ground));
}

/* NaN gives `low`, so that no slowness can lead to an index outside an array. */
static inline float mesh_clamp(float value, float low, float high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}

/* The interval that holds `position` on an axis of `count` nodes. */
static inline mesh_tap mesh_locate(float position, int count)
{
    int first = (int)mesh_clamp(position, 0, (float)(count - 2));
    return (mesh_tap){first, position - (float)first};
}

/* Bilinear between `values[corner]` and its neighbours `across` and `down` elements on. */
static inline float mesh_blend(const float *values, int corner, int across, int down, float u,
                               float v)
{
    float left = values[corner] + v * (values[corner + down] - values[corner]);
    corner += across;
    float right = values[corner] + v * (values[corner + down] - values[corner]);
    return left + u * (right - left);
}

/* The time for one step at a point. */
static inline float mesh_step_ns(const mesh *ground, mesh_point at)
{
    mesh_tap x = mesh_locate(at.x, ground->nodes.nx);
    mesh_tap z = mesh_locate(at.z, ground->nodes.nz);
    return mesh_blend(ground->node_ns, (int)mesh_index(ground, x.first, z.first),
                      (int)mesh_stride(ground), 1, x.fraction, z.fraction);
}

bool mesh_start(mesh *ground, const grid *given, int refine, bool air, arena *heap, error *err);

/* Takes the slowness at the caller's nodes. */
void mesh_fill(mesh *ground, const float *slowness_ns_m);

/* The nearest point of the mesh. */
mesh_point mesh_place(const mesh *ground, double x_m, double depth_m);

/* How far to the side of a buried antenna its critical ray meets the surface, in steps. */
float mesh_critical_offset(const mesh *ground, mesh_point antenna);
