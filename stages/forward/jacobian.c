#include "forward/jacobian.h"

#include <stdlib.h>
#include <string.h>

/* From the mesh to the caller's grid. */
typedef struct {
    float scale, first_z, step_m;
    int nx, nz;
} grid_map;

static grid_map map_of(const mesh *ground)
{
    const grid *given = &ground->given;
    return (grid_map){1.0F / (float)ground->refine,
                      (float)((ground->nodes.top_m - given->top_m) / given->step_m),
                      (float)ground->nodes.step_m, given->nx, given->nz};
}

/* The first node of the cell that holds a point, and the way across and down that cell. */
static inline int find_cell(const grid_map *map, mesh_point at, float *u, float *v)
{
    mesh_tap x = mesh_locate(at.x * map->scale, map->nx);
    mesh_tap z = mesh_locate(at.z * map->scale + map->first_z, map->nz);
    *u = mesh_clamp(x.fraction, 0, 1);
    *v = mesh_clamp(z.fraction, 0, 1);
    return x.first * map->nz + z.first;
}

void jacobian_start(jacobian *rows, const mesh *ground, size_t pairs, arena *heap)
{
    *rows = (jacobian){.pairs = pairs,
                       .traced_start = ARENA_NEW(heap, size_t, pairs),
                       .start = ARENA_NEW(heap, size_t, pairs + 1),
                       .air_m = ARENA_NEW(heap, float, pairs),
                       .share_m = ARENA_NEW(heap, float, grid_nodes(&ground->given))};
}

void jacobian_free(jacobian *rows)
{
    free(rows->traced.node);
    free(rows->traced.length_m);
    free(rows->sorted.node);
    free(rows->sorted.length_m);
}

static bool reserve(jacobian_entries *entries, size_t count)
{
    if (count < entries->room)
        return true;
    size_t room = count + count / 2 + 1;
    int *node = realloc(entries->node, room * sizeof *node);
    if (!node)
        return false;
    entries->node = node;
    float *length_m = realloc(entries->length_m, room * sizeof *length_m);
    if (!length_m)
        return false;
    entries->length_m = length_m;
    entries->room = room;
    return true;
}

float jacobian_time_ns(const mesh *ground, const ray *path, const float *slowness_ns_m)
{
    const grid_map map = map_of(ground);
    double sum = path->air_length * AIR_NS_M;
    for (int i = 0; i < path->count; i++) {
        float u;
        float v;
        int cell = find_cell(&map, path->pieces[i].middle, &u, &v);
        sum += path->pieces[i].length * mesh_blend(slowness_ns_m + cell, map.nz, 1, u, v);
    }
    return (float)sum * map.step_m;
}

/* Lists a node at its first share. There is no branch: it would be mispredicted half the time. */
static inline int *add_share(float *share_m, int *listed, int node, float length_m)
{
    *listed = node;
    listed += (share_m[node] == 0) & (length_m > 0);
    share_m[node] += length_m;
    return listed;
}

bool jacobian_add(jacobian *rows, const mesh *ground, const ray *path, size_t pair,
                  const float *slowness_ns_m, float *time_ns)
{
    jacobian_entries *traced = &rows->traced;
    if (!reserve(traced, traced->count + 4 * (size_t)path->count)) {
        traced->count = 0;
        return false;
    }
    const grid_map map = map_of(ground);
    int *listed = traced->node + traced->count;
    for (int i = 0; i < path->count; i++) {
        float u;
        float v;
        int cell = find_cell(&map, path->pieces[i].middle, &u, &v);
        float left_m = path->pieces[i].length * map.step_m * (1 - u);
        float right_m = path->pieces[i].length * map.step_m * u;
        listed = add_share(rows->share_m, listed, cell, left_m * (1 - v));
        listed = add_share(rows->share_m, listed, cell + 1, left_m * v);
        listed = add_share(rows->share_m, listed, cell + map.nz, right_m * (1 - v));
        listed = add_share(rows->share_m, listed, cell + map.nz + 1, right_m * v);
    }

    size_t end = (size_t)(listed - traced->node);
    rows->air_m[pair] = path->air_length * map.step_m;
    rows->traced_start[pair] = traced->count;
    rows->start[pair + 1] = end - traced->count;
    double sum = rows->air_m[pair] * AIR_NS_M;
    for (size_t i = traced->count; i < end; i++) {
        int node = traced->node[i];
        traced->length_m[i] = rows->share_m[node];
        sum += rows->share_m[node] * slowness_ns_m[node];
        rows->share_m[node] = 0;
    }
    traced->count = end;
    *time_ns = (float)sum;
    return true;
}

bool jacobian_finish(jacobian *rows, ray_paths *paths)
{
    jacobian_entries *sorted = &rows->sorted;
    size_t total = rows->traced.count;
    rows->traced.count = 0;
    if (!reserve(sorted, total))
        return false;
    for (size_t pair = 0; pair < rows->pairs; pair++) {
        size_t count = rows->start[pair + 1];
        size_t from = rows->traced_start[pair];
        size_t to = rows->start[pair];
        memcpy(sorted->node + to, rows->traced.node + from, count * sizeof(int));
        memcpy(sorted->length_m + to, rows->traced.length_m + from, count * sizeof(float));
        rows->start[pair + 1] = to + count;
    }
    *paths = (ray_paths){rows->start, sorted->node, sorted->length_m, rows->air_m};
    return true;
}
