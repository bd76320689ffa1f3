#include "forward/ray.h"

#include "core/wide.h"
#include "forward/detour.h"

#include <limits.h>
#include <math.h>
#include <stdint.h>

/* The rays under way, one array for each quantity. Each stage of a step is then a short loop with
 * no branch, in which no ray waits for another. */
typedef struct {
    float at[FLOCK], source[FLOCK];
    int cell[FLOCK];
    float move[FLOCK];
    float glide[FLOCK]; /* the move of a ray that goes straight */
    /* The times one line of nodes past the one that the move heads for, and the most that they may
     * be, at the ray's place, if the ray is to cross it. */
    float beyond_ns[2][FLOCK], allowed_ns[FLOCK];
} walk_axis;

typedef struct {
    const mesh *ground;
    const float *time_ns;
    flock *rays;
    int walking;

    walk_axis x, z;
    int lane[FLOCK], corner[FLOCK]; /* in the time field: the source's, and the cell's first node */
    float corner_ns[4][FLOCK], step_ns[FLOCK];
    float now_ns[FLOCK], last_ns[FLOCK]; /* the time where this step and the last one began */
    int glides[FLOCK];                   /* how many straight moves are left */
    int stuck[FLOCK];
    mesh_point goal[FLOCK]; /* where they end */
} walk;

/* The longest piece, in steps: two or more to a cell of the caller's grid. */
static inline float piece_length(const mesh *ground)
{
    return ground->refine > 1 ? 1 : 0.5F;
}

/* Enough for a straight line between any two points. */
static int line_pieces(const mesh *ground)
{
    return (int)((float)(ground->nodes.nx + ground->nodes.nz) / piece_length(ground));
}

int rays_most_pieces(const mesh *ground)
{
    return 4 * line_pieces(ground);
}

WIDE static void read_cells(walk *restrict w)
{
    const int nx = w->ground->nodes.nx;
    const int nz = w->ground->nodes.nz;
    const int stride = (int)mesh_stride(w->ground);
    const float *left_ns = w->time_ns;
    const float *right_ns = left_ns + (ptrdiff_t)stride * SWEEP_LANES;
    const float *node_ns = w->ground->node_ns;
    for (int i = 0; i < FLOCK; i++) {
        w->x.cell[i] = mesh_locate(w->x.at[i], nx).first;
        w->z.cell[i] = mesh_locate(w->z.at[i], nz).first;
        w->corner[i] = (w->x.cell[i] * stride + w->z.cell[i] + 1) * SWEEP_LANES + w->lane[i];
    }
    for (int i = 0; i < FLOCK; i++) {
        size_t corner = (unsigned)w->corner[i];
        w->corner_ns[0][i] = left_ns[corner];
        w->corner_ns[1][i] = left_ns[corner + SWEEP_LANES];
        w->corner_ns[2][i] = right_ns[corner];
        w->corner_ns[3][i] = right_ns[corner + SWEEP_LANES];
        w->step_ns[i] = node_ns[corner / SWEEP_LANES];
    }
}

/* One piece down the gradient of time, or as far as the surface. */
WIDE static void choose_moves(walk *restrict w)
{
    const float piece = piece_length(w->ground);
    const float past_surface = w->ground->air ? 1.001F : INFINITY;
    for (int i = 0; i < FLOCK; i++) {
        float u = w->x.at[i] - (float)w->x.cell[i];
        float v = w->z.at[i] - (float)w->z.cell[i];
        float across = w->corner_ns[2][i] - w->corner_ns[0][i];
        float down = w->corner_ns[1][i] - w->corner_ns[0][i];
        float twist = w->corner_ns[3][i] - w->corner_ns[2][i] - down;
        float slope_x = across + v * twist;
        float slope_z = down + u * twist;
        w->now_ns[i] = w->corner_ns[0][i] + u * across + v * slope_z;

        /* Differences give the slope in the middle of the cell; the direct wave curves from it. */
        float dx = w->x.at[i] - w->x.source[i];
        float dz = w->z.at[i] - w->z.source[i];
        float square = dx * dx + dz * dz;
        float curve = w->step_ns[i] / (square * sqrtf(square));
        float curved_x = slope_x + curve * dz * dz * (u - 0.5F);
        float curved_z = slope_z + curve * dx * dx * (v - 0.5F);

        float scale = piece / sqrtf(curved_x * curved_x + curved_z * curved_z);
        float to_surface = past_surface * w->z.at[i] / curved_z;
        scale = ((to_surface > 0) & (to_surface < scale)) ? to_surface : scale;
        w->x.move[i] = -scale * curved_x;
        w->z.move[i] = -scale * curved_z;

        float line_x = curved_x < 0 ? 1 : 0;
        float line_z = curved_z < 0 ? 1 : 0;
        w->x.allowed_ns[i] = w->now_ns[i] + slope_x * (line_x - u) + curve * dz * dz / 2;
        w->z.allowed_ns[i] = w->now_ns[i] + slope_z * (line_z - v) + curve * dx * dx / 2;
    }
}

WIDE static void look_beyond(const walk *w, walk_axis *axis, int along, int aside, int nodes)
{
    const float *time_ns = w->time_ns;
    const float *aside_ns = time_ns + aside;
    int beyond[FLOCK];
    for (int i = 0; i < FLOCK; i++) {
        int lines = axis->move[i] > 0 ? 1 + (axis->cell[i] < nodes - 2) : -(axis->cell[i] > 0);
        beyond[i] = w->corner[i] + lines * along;
    }
    for (int i = 0; i < FLOCK; i++) {
        size_t node = (unsigned)beyond[i];
        axis->beyond_ns[0][i] = time_ns[node];
        axis->beyond_ns[1][i] = aside_ns[node];
    }
}

/* A move stops at the edge of the mesh, and at a line of nodes with later times on both sides: a
 * ray in a fast layer would otherwise zigzag across it. */
static inline float limited_move(const walk_axis *axis, const walk_axis *other, int i, int nodes)
{
    float share = other->at[i] - (float)other->cell[i];
    float beyond_ns =
        axis->beyond_ns[0][i] + share * (axis->beyond_ns[1][i] - axis->beyond_ns[0][i]);
    int barred = beyond_ns > axis->allowed_ns[i];
    float low = barred ? (float)axis->cell[i] : 0;
    float high = barred ? (float)axis->cell[i] + 1 : (float)(nodes - 1);
    return mesh_clamp(axis->at[i] + axis->move[i], low, high) - axis->at[i];
}

/* Returns a bit for each ray that needs steering. */
WIDE static uint32_t make_moves(walk *restrict w, ray_pieces *restrict pieces)
{
    const int nx = w->ground->nodes.nx;
    const int nz = w->ground->nodes.nz;
    const float surface = w->ground->air ? 0 : -1;
    uint32_t unsteered = 0;
    for (int i = 0; i < FLOCK; i++) {
        float move_x = limited_move(&w->x, &w->z, i, nx);
        float move_z = limited_move(&w->z, &w->x, i, nz);
        int gliding = w->glides[i] > 0;
        /* A field with no slope gives a move of NaN, which fails the second test. */
        int falls = (w->now_ns[i] < w->last_ns[i]) & (fabsf(w->x.move[i] + w->z.move[i]) < 2);
        int descends = falls & !gliding;
        move_x = descends ? move_x : w->x.glide[i];
        move_z = descends ? move_z : w->z.glide[i];
        pieces->x[i] = w->x.at[i] + move_x / 2;
        pieces->z[i] = w->z.at[i] + move_z / 2;
        pieces->length[i] = sqrtf(move_x * move_x + move_z * move_z);
        w->x.at[i] += move_x;
        w->z.at[i] += move_z;
        w->last_ns[i] = descends ? w->now_ns[i] : w->last_ns[i];
        w->glides[i] -= gliding;
        w->stuck[i] = !gliding & !falls;

        float dx = w->x.at[i] - w->x.source[i];
        float dz = w->z.at[i] - w->z.source[i];
        int near = dx * dx + dz * dz < NEAR_SOURCE * NEAR_SOURCE;
        int needs = (w->glides[i] == 0) & ((descends == 0) | near | (w->z.at[i] <= surface));
        unsteered |= (uint32_t)needs << i;
    }
    return unsteered;
}

static bool same_point(mesh_point a, mesh_point b)
{
    return a.x == b.x && a.z == b.z;
}

/* A ray at its source waits there for the others. */
static void rest(walk *w, int i)
{
    w->x.glide[i] = w->z.glide[i] = 0;
    w->glides[i] = INT_MAX;
    w->walking--;
}

/* Sends a ray straight to `goal`. False if it is there already. */
static bool glide(walk *w, int i, mesh_point goal)
{
    float dx = goal.x - w->x.at[i];
    float dz = goal.z - w->z.at[i];
    int count = (int)(sqrtf(dx * dx + dz * dz) / piece_length(w->ground) + 0.999F);
    if (count == 0)
        return false;
    w->x.glide[i] = dx / (float)count;
    w->z.glide[i] = dz / (float)count;
    w->glides[i] = count;
    w->goal[i] = goal;
    return true;
}

static void go_home(walk *w, int i)
{
    if (!glide(w, i, w->rays->shots[i].source))
        rest(w, i);
}

/* Decides how a ray goes on, where it starts, ends a straight run, or cannot simply descend. */
static void steer(walk *w, int i)
{
    const mesh_point source = w->rays->shots[i].source;
    const float *time_ns = w->time_ns + w->lane[i];
    if (w->x.glide[i] != 0 || w->z.glide[i] != 0) {
        w->x.at[i] = w->goal[i].x;
        w->z.at[i] = w->goal[i].z;
        w->x.glide[i] = w->z.glide[i] = 0;
    }
    const mesh_point at = {w->x.at[i], w->z.at[i]};
    if (same_point(at, source)) {
        rest(w, i);
    } else if (w->stuck[i]) {
        mesh_point earliest = detour_from_hollow(w->ground, time_ns, at, &w->last_ns[i]);
        w->last_ns[i] *= 1 + 1e-6F;
        if (!glide(w, i, earliest))
            go_home(w, i);
    } else {
        if (w->ground->air && at.z <= 0) {
            w->x.at[i] = detour_by_air(w->ground, time_ns, source, at.x);
            w->rays->air_length[i] += fabsf(w->x.at[i] - at.x);
        }
        float dx = w->x.at[i] - source.x;
        float dz = at.z - source.z;
        if (dx * dx + dz * dz < NEAR_SOURCE * NEAR_SOURCE)
            go_home(w, i);
    }
}

static void set_out(walk *w, int i)
{
    const shot *pair = &w->rays->shots[i];
    w->lane[i] = pair->lane;
    w->x.source[i] = pair->source.x;
    w->z.source[i] = pair->source.z;
    w->x.at[i] = pair->receiver.x;
    w->z.at[i] = pair->receiver.z;
    w->last_ns[i] = INFINITY;
    w->rays->air_length[i] = 0;
    mesh_point clear =
        detour_from_seam(w->ground, w->time_ns + pair->lane, pair->source, pair->receiver);
    if (same_point(clear, pair->receiver) || !glide(w, i, clear))
        steer(w, i);
}

void rays_follow(const mesh *ground, const float *time_ns, flock *rays)
{
    _Alignas(64) walk w = {.ground = ground, .time_ns = time_ns, .rays = rays, .walking = FLOCK};
    for (int i = 0; i < FLOCK; i++)
        i < rays->count ? set_out(&w, i) : rest(&w, i);
    /* A ray that is still lost by then goes straight home, in the room that is left. */
    const int patience = rays_most_pieces(ground) - line_pieces(ground) - 1;
    const int column = (int)mesh_stride(ground) * SWEEP_LANES;
    for (rays->piece_count = 0; w.walking > 0; rays->piece_count++) {
        read_cells(&w);
        choose_moves(&w);
        look_beyond(&w, &w.x, column, SWEEP_LANES, ground->nodes.nx);
        look_beyond(&w, &w.z, SWEEP_LANES, column, ground->nodes.nz);
        uint32_t unsteered = make_moves(&w, &rays->pieces[rays->piece_count]);
        for (; unsteered; unsteered &= unsteered - 1)
            steer(&w, __builtin_ctz(unsteered));
        for (int i = 0; rays->piece_count == patience && i < rays->count; i++)
            if (w.glides[i] <= line_pieces(ground))
                go_home(&w, i);
    }
}
