#include "forward/ray.h"

#include <math.h>

/* Within this many steps of its source a ray is straight. */
static const float NEAR_SOURCE = 2;

/* The longest piece, in steps: two or more to a cell of the caller's grid. */
static float piece_length(const mesh *ground)
{
    return ground->refine > 1 ? 1 : 0.5F;
}

/* Enough for a straight line between any two points. */
static int line_pieces(const mesh *ground)
{
    return (int)((float)(ground->nodes.nx + ground->nodes.nz) / piece_length(ground));
}

int ray_most_pieces(const mesh *ground)
{
    return 5 * line_pieces(ground);
}

static float time_at(const mesh *ground, int lanes, const ray *path, int x, int z)
{
    return path->time_ns[mesh_index(ground, x, z) * lanes];
}

static void go_straight(const mesh *ground, ray *path, mesh_point end)
{
    float dx = end.x - path->at.x;
    float dz = end.z - path->at.z;
    float length = sqrtf(dx * dx + dz * dz);
    int count = (int)ceilf(length / piece_length(ground));
    for (int i = 0; i < count; i++) {
        float share = ((float)i + 0.5F) / (float)count;
        path->pieces[path->count++] =
            (ray_piece){{path->at.x + share * dx, path->at.z + share * dz}, length / (float)count};
    }
    path->at = end;
}

/* On rough ground the interpolated times have hollows, but every node has an earlier neighbour. */
static void leave_hollow(const mesh *ground, int lanes, ray *path)
{
    int near_x = (int)(path->at.x + 0.5F);
    int near_z = (int)(path->at.z + 0.5F);
    mesh_point earliest = path->at;
    path->last_ns = INFINITY;
    for (int x = near_x - (near_x > 0); x <= near_x + 1 && x < ground->nodes.nx; x++)
        for (int z = near_z - (near_z > 0); z <= near_z + 1 && z < ground->nodes.nz; z++)
            if (time_at(ground, lanes, path, x, z) < path->last_ns) {
                path->last_ns = time_at(ground, lanes, path, x, z);
                earliest = (mesh_point){(float)x, (float)z};
            }
    path->last_ns = nextafterf(path->last_ns * (1 + 1e-6F), INFINITY);
    go_straight(ground, path, earliest);
}

/* Whether the wave came to surface node `x` through the air, from the node at `x + way`. */
static bool came_by_air(const mesh *ground, int lanes, const ray *path, int x, int way)
{
    if (x < 0 || x + way < 0 || x >= ground->nodes.nx || x + way >= ground->nodes.nx)
        return false;
    float step_ns = time_at(ground, lanes, path, x, 0) - time_at(ground, lanes, path, x + way, 0);
    return step_ns > 0.99F * ground->air_ns;
}

/* Takes a ray on the surface to where its wave came out of the ground. */
static void cross_air(const mesh *ground, int lanes, ray *path)
{
    int way = path->source.x > path->at.x ? 1 : -1;
    float exit_x = path->at.x;
    if (path->source.z < NEAR_SOURCE) {
        /* The mesh is too coarse to show the exit, which Snell's law gives. */
        float offset = mesh_critical_offset(ground, path->source);
        if (offset < fabsf(path->source.x - path->at.x))
            exit_x = path->source.x - (float)way * offset;
    }
    float walked_x = path->at.x;
    for (int x = (int)(way > 0 ? floorf(walked_x) : ceilf(walked_x));
         came_by_air(ground, lanes, path, x, way); x += way)
        walked_x = (float)(x + way);
    if (path->source.z >= NEAR_SOURCE || fabsf(walked_x - exit_x) > NEAR_SOURCE)
        exit_x = walked_x;
    path->air_length += fabsf(exit_x - path->at.x);
    path->at.x = exit_x;
}

/* One piece down the gradient of time. False once the ray is at its source. */
static inline bool step(const mesh *ground, int lanes, ray *path, int most_pieces)
{
    if (ground->air && path->at.z == 0)
        cross_air(ground, lanes, path);
    const mesh_point at = path->at;
    float dx = at.x - path->source.x;
    float dz = at.z - path->source.z;
    float square = dx * dx + dz * dz;
    if (square < NEAR_SOURCE * NEAR_SOURCE || path->count >= most_pieces) {
        go_straight(ground, path, path->source);
        return false;
    }

    mesh_tap x = mesh_locate(at.x, ground->nodes.nx);
    mesh_tap z = mesh_locate(at.z, ground->nodes.nz);
    ptrdiff_t index = mesh_index(ground, x.first, z.first);
    const float *left = path->time_ns + index * lanes;
    const float *right = left + mesh_stride(ground) * lanes;
    float across = right[0] - left[0];
    float down = left[lanes] - left[0];
    float twist = right[lanes] - right[0] - down;
    float slope_x = across + z.fraction * twist;
    float slope_z = down + x.fraction * twist;
    float time_ns = left[0] + x.fraction * across + z.fraction * slope_z;
    if (!(time_ns < path->last_ns)) {
        int before = path->count;
        leave_hollow(ground, lanes, path);
        path->last_ns = path->count > before ? path->last_ns : INFINITY;
        if (path->count == before)
            go_straight(ground, path, path->source);
        return true;
    }
    path->last_ns = time_ns;

    /* Differences give the slope in the middle of the cell; the direct wave curves away from it. */
    float curve = ground->node_ns[index] / (square * sqrtf(square));
    slope_x += curve * dz * dz * (x.fraction - 0.5F);
    slope_z += curve * dx * dx * (z.fraction - 0.5F);
    float scale = piece_length(ground) / sqrtf(slope_x * slope_x + slope_z * slope_z);
    mesh_point next = {at.x - scale * slope_x, at.z - scale * slope_z};
    float length = piece_length(ground);
    float last_x = (float)(ground->nodes.nx - 1);
    float last_z = (float)(ground->nodes.nz - 1);
    if (!(next.x >= 0 && next.x <= last_x && next.z >= 0 && next.z <= last_z)) {
        if (next.z < 0 && at.z > 0)
            next.x = at.x + (next.x - at.x) * at.z / (at.z - next.z);
        next = (mesh_point){mesh_clamp(next.x, 0, last_x), mesh_clamp(next.z, 0, last_z)};
        length = sqrtf((next.x - at.x) * (next.x - at.x) + (next.z - at.z) * (next.z - at.z));
    }
    path->pieces[path->count++] = (ray_piece){{(at.x + next.x) / 2, (at.z + next.z) / 2}, length};
    path->at = next;
    return true;
}

void rays_follow(const mesh *ground, int lanes, ray *rays, int count)
{
    /* A ray that is still lost by then goes straight home, in the room that is left. */
    const int most_pieces = ray_most_pieces(ground) - 2 * line_pieces(ground);
    unsigned under_way = (1U << count) - 1;
    for (int i = 0; i < count; i++) {
        rays[i].count = 0;
        rays[i].air_length = 0;
        rays[i].last_ns = INFINITY;
    }
    while (under_way)
        for (int i = 0; i < count; i++)
            if ((under_way >> i & 1) && !step(ground, lanes, &rays[i], most_pieces))
                under_way &= ~(1U << i);
}
