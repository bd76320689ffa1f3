#include "forward/jacobian.h"

#include "core/wide.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>

/* Nodes are listed this many at a time, past the end of their run if need be. */
enum { LISTED_AT_ONCE = 8 };
typedef int node_run
    __attribute__((vector_size(LISTED_AT_ONCE * sizeof(int)), aligned(4), may_alias));

/* One piece of each ray, on the caller's grid. */
typedef struct {
    int x[FLOCK], z[FLOCK];                    /* its cell */
    float left_m[FLOCK][2], right_m[FLOCK][2]; /* the shares of the upper and the lower corners */
} footprints;

void jacobian_start(jacobian *rows, const mesh *ground, size_t pairs, arena *heap)
{
    *rows = (jacobian){.pairs = pairs,
                       .traced_start = ARENA_NEW(heap, size_t, pairs),
                       .start = ARENA_NEW(heap, size_t, pairs + 1),
                       .air_m = ARENA_NEW(heap, float, pairs),
                       .columns = ARENA_NEW(heap, jacobian_column, (size_t)ground->given.nx + 1)};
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

static inline __attribute__((always_inline)) void
find_footprints(const mesh *ground, const ray_pieces *restrict pieces, footprints *restrict found)
{
    const grid given = ground->given;
    const float scale = 1.0F / (float)ground->refine;
    const float first_z = (float)((ground->nodes.top_m - given.top_m) / given.step_m);
    const float step_m = (float)ground->nodes.step_m;
    for (int i = 0; i < FLOCK; i++) {
        mesh_tap x = mesh_locate(pieces->x[i] * scale, given.nx);
        mesh_tap z = mesh_locate(pieces->z[i] * scale + first_z, given.nz);
        float u = mesh_clamp(x.fraction, 0, 1);
        float v = mesh_clamp(z.fraction, 0, 1);
        float length_m = pieces->length[i] * step_m;
        found->x[i] = x.first;
        found->z[i] = z.first;
        found->left_m[i][0] = length_m * (1 - u) * (1 - v);
        found->left_m[i][1] = length_m * (1 - u) * v;
        found->right_m[i][0] = length_m * u * (1 - v);
        found->right_m[i][1] = length_m * u * v;
    }
}

static float air_m_of(const mesh *ground, const flock *rays, int i)
{
    return rays->air_length[i] * (float)ground->nodes.step_m;
}

WIDE void jacobian_times(const mesh *ground, const flock *rays, const float *slowness_ns_m,
                         float *time_ns)
{
    const int nz = ground->given.nz;
    double sum_ns[FLOCK] = {0};
    for (int piece = 0; piece < rays->piece_count; piece++) {
        footprints f;
        find_footprints(ground, &rays->pieces[piece], &f);
        for (int i = 0; i < FLOCK; i++) {
            int node = f.x[i] * nz + f.z[i];
            sum_ns[i] += f.left_m[i][0] * slowness_ns_m[node] +
                         f.left_m[i][1] * slowness_ns_m[node + 1] +
                         f.right_m[i][0] * slowness_ns_m[node + nz] +
                         f.right_m[i][1] * slowness_ns_m[node + nz + 1];
        }
    }
    for (int i = 0; i < rays->count; i++)
        time_ns[rays->shots[i].pair] = (float)sum_ns[i] + air_m_of(ground, rays, i) * AIR_NS_M;
}

static inline int lesser(int a, int b)
{
    return a < b ? a : b;
}

static inline int greater(int a, int b)
{
    return a > b ? a : b;
}

/* A ray's row holds one run of nodes from each column, so the place of any node in it is known
 * before the first share is added. `sizes` starts at zero. */
WIDE static void lay_out_rows(jacobian_column *restrict columns, const mesh *ground,
                              const flock *rays, int *restrict sizes)
{
    const int nx = ground->given.nx;
    for (int x = 0; x <= nx; x++)
        for (int i = 0; i < FLOCK; i++) {
            columns[x].top[i] = INT_MAX / 4;
            columns[x].bottom[i] = INT_MIN / 4;
        }
    for (int piece = 0; piece < rays->piece_count; piece++) {
        footprints f;
        find_footprints(ground, &rays->pieces[piece], &f);
        for (int i = 0; i < FLOCK; i++) {
            jacobian_column *right = &columns[f.x[i] + 1];
            right->top[i] = lesser(right->top[i], f.z[i]);
            right->bottom[i] = greater(right->bottom[i], f.z[i]);
        }
    }
    for (jacobian_column *column = columns; column < columns + nx; column++)
        for (int i = 0; i < FLOCK; i++) {
            column->top[i] = lesser(column[0].top[i], column[1].top[i]);
            column->bottom[i] = greater(column[0].bottom[i], column[1].bottom[i]) + 1;
            column->entry[i] = sizes[i] - column->top[i];
            sizes[i] += greater(column->bottom[i] - column->top[i] + 1, 0);
        }
}

WIDE static void list_nodes(const jacobian_column *restrict columns, const grid *given, int i,
                            int *restrict node)
{
    const int nx = given->nx;
    const int nz = given->nz;
    node_run first = {0, 1, 2, 3, 4, 5, 6, 7};
    for (int x = 0; x < nx; x++, first += nz)
        for (int z = columns[x].top[i]; z <= columns[x].bottom[i]; z += LISTED_AT_ONCE)
            *(node_run *)(node + (columns[x].entry[i] + z)) = first + z;
}

/* Rays take turns, as one ray's next piece would wait for the sums of its last. */
WIDE static void add_shares(const jacobian_column *columns, const mesh *ground, const flock *rays,
                            float *const *length_m)
{
    const int count = rays->count;
    for (int piece = 0; piece < rays->piece_count; piece++) {
        footprints f;
        find_footprints(ground, &rays->pieces[piece], &f);
        float *left[FLOCK];
        float *right[FLOCK];
        for (int i = 0; i < count; i++) {
            const jacobian_column *column = &columns[f.x[i]];
            left[i] = length_m[i] + (column[0].entry[i] + f.z[i]);
            right[i] = length_m[i] + (column[1].entry[i] + f.z[i]);
        }
        for (int i = 0; i < count; i++) {
            left[i][0] += f.left_m[i][0];
            left[i][1] += f.left_m[i][1];
            right[i][0] += f.right_m[i][0];
            right[i][1] += f.right_m[i][1];
        }
    }
}

static float row_time_ns(const int *node, const float *length_m, int size,
                         const float *slowness_ns_m)
{
    double sum_ns = 0;
    int k = 0;
    for (; k + 1 < size; k += 2)
        sum_ns +=
            length_m[k] * slowness_ns_m[node[k]] + length_m[k + 1] * slowness_ns_m[node[k + 1]];
    return (float)sum_ns + (k < size ? length_m[k] * slowness_ns_m[node[k]] : 0);
}

bool jacobian_add(jacobian *rows, const mesh *ground, const flock *rays, const float *slowness_ns_m,
                  float *time_ns)
{
    jacobian_entries *traced = &rows->traced;
    int sizes[FLOCK] = {0};
    lay_out_rows(rows->columns, ground, rays, sizes);
    size_t total = 0;
    for (int i = 0; i < rays->count; i++)
        total += (size_t)sizes[i];
    if (!reserve(traced, traced->count + total + LISTED_AT_ONCE)) {
        traced->count = 0;
        return false;
    }
    memset(traced->length_m + traced->count, 0, total * sizeof(float));
    int *node[FLOCK];
    float *length_m[FLOCK];
    for (int i = 0; i < rays->count; i++) {
        size_t pair = rays->shots[i].pair;
        node[i] = traced->node + traced->count;
        length_m[i] = traced->length_m + traced->count;
        list_nodes(rows->columns, &ground->given, i, node[i]);
        rows->air_m[pair] = air_m_of(ground, rays, i);
        rows->traced_start[pair] = traced->count;
        rows->start[pair + 1] = (size_t)sizes[i];
        traced->count += (size_t)sizes[i];
    }
    add_shares(rows->columns, ground, rays, length_m);
    for (int i = 0; i < rays->count; i++)
        time_ns[rays->shots[i].pair] = row_time_ns(node[i], length_m[i], sizes[i], slowness_ns_m) +
                                       air_m_of(ground, rays, i) * AIR_NS_M;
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
