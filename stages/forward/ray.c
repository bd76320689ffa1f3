#include "forward/ray.h"

#include <math.h>

/* Within this many steps of its source a ray is straight. */
static const float NEAR_SOURCE = 2;
static const float SEAM_REACH = 1.5F;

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
static bool leave_hollow(const mesh *ground, int lanes, ray *path)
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
    path->last_ns *= 1 + 1e-6F;
    int before = path->count;
    go_straight(ground, path, earliest);
    return path->count > before;
}

/* Where two branches of the wave meet, the interpolated slope is that of neither, and falls short
 * of the slowness. A ray that began there would follow the seam, and be late. */
static bool on_seam(const mesh *ground, int lanes, const ray *path)
{
    int x = mesh_locate(path->at.x, ground->nodes.nx).first;
    int z = mesh_locate(path->at.z, ground->nodes.nz).first;
    float falling = time_at(ground, lanes, path, x + 1, z + 1) - time_at(ground, lanes, path, x, z);
    float rising = time_at(ground, lanes, path, x + 1, z) - time_at(ground, lanes, path, x, z + 1);
    float least_ns = 0.985F * mesh_step_ns(ground, (mesh_point){(float)x + 0.5F, (float)z + 0.5F});
    return falling * falling + rising * rising < 2 * least_ns * least_ns;
}

/* Tries every direction, far enough to be clear of the seam. */
static void leave_seam(const mesh *ground, int lanes, ray *path)
{
    enum { DIRECTIONS = 48 };
    const mesh_point at = path->at;
    const mesh_point turn = {cosf(2 * (float)M_PI / DIRECTIONS),
                             sinf(2 * (float)M_PI / DIRECTIONS)};
    mesh_point reach = {SEAM_REACH, 0};
    mesh_point best = at;
    float best_ns = INFINITY;
    for (int i = 0; i < DIRECTIONS; i++) {
        reach =
            (mesh_point){reach.x * turn.x - reach.z * turn.z, reach.x * turn.z + reach.z * turn.x};
        mesh_point end = {at.x + reach.x, at.z + reach.z};
        mesh_tap x = mesh_locate(end.x, ground->nodes.nx);
        mesh_tap z = mesh_locate(end.z, ground->nodes.nz);
        if (x.fraction < 0 || x.fraction > 1 || z.fraction < 0 || z.fraction > 1)
            continue;
        float time_ns =
            mesh_blend(path->time_ns + mesh_index(ground, x.first, z.first) * lanes,
                       mesh_stride(ground) * lanes, lanes, x.fraction, z.fraction) +
            SEAM_REACH * mesh_step_ns(ground, (mesh_point){at.x + reach.x / 2, at.z + reach.z / 2});
        if (time_ns < best_ns) {
            best_ns = time_ns;
            best = end;
        }
    }
    go_straight(ground, path, best);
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

/* The rays under way, one array for each quantity. Each stage of a step is then a short loop, in
 * which no ray waits for another and the arithmetic is done with SIMD. */
typedef struct {
    float at[RAYS_AT_ONCE], from_source[RAYS_AT_ONCE];
    int cell[RAYS_AT_ONCE];
    float rise[RAYS_AT_ONCE];      /* of the time, along the cell's first edge */
    float curvature[RAYS_AT_ONCE]; /* of the direct wave */
    float move[RAYS_AT_ONCE];
    float rise_beyond[RAYS_AT_ONCE]; /* in the cell that the move leads into */
} flock_axis;

typedef struct {
    int count;
    ray *rays[RAYS_AT_ONCE];
    const float *corner[RAYS_AT_ONCE]; /* the time at the first node of the ray's cell */
    flock_axis x, z;
    float time_ns[RAYS_AT_ONCE], twist[RAYS_AT_ONCE], step_ns[RAYS_AT_ONCE];
    float length[RAYS_AT_ONCE];
} flock;

static void read_cells(const mesh *ground, ptrdiff_t lanes, flock *f)
{
    const ptrdiff_t across = mesh_stride(ground) * lanes;
    const int nx = ground->nodes.nx;
    const int nz = ground->nodes.nz;
    for (int i = 0; i < RAYS_AT_ONCE; i++) {
        f->x.cell[i] = mesh_locate(f->x.at[i], nx).first;
        f->z.cell[i] = mesh_locate(f->z.at[i], nz).first;
    }
    for (int i = 0; i < f->count; i++) {
        ptrdiff_t index = mesh_index(ground, f->x.cell[i], f->z.cell[i]);
        const float *time = f->rays[i]->time_ns + index * lanes;
        float down = time[lanes] - time[0];
        f->corner[i] = time;
        f->time_ns[i] = time[0];
        f->x.rise[i] = time[across] - time[0];
        f->z.rise[i] = down;
        f->twist[i] = time[across + lanes] - time[across] - down;
        f->step_ns[i] = ground->node_ns[index];
    }
}

/* One piece down the gradient of time, or as far as the surface. */
static void choose_moves(const mesh *ground, flock *f)
{
    const float piece = piece_length(ground);
    const float past_surface = ground->air ? 1.001F : INFINITY;
    for (int i = 0; i < RAYS_AT_ONCE; i++) {
        float u = f->x.at[i] - (float)f->x.cell[i];
        float v = f->z.at[i] - (float)f->z.cell[i];
        float slope_x = f->x.rise[i] + v * f->twist[i];
        float slope_z = f->z.rise[i] + u * f->twist[i];
        f->time_ns[i] += u * f->x.rise[i] + v * slope_z;

        /* Differences give the slope in the middle of the cell; the direct wave curves from it. */
        float dx2 = f->x.from_source[i] * f->x.from_source[i];
        float dz2 = f->z.from_source[i] * f->z.from_source[i];
        float curve = f->step_ns[i] / ((dx2 + dz2) * sqrtf(dx2 + dz2));
        f->x.curvature[i] = curve * dz2;
        f->z.curvature[i] = curve * dx2;
        slope_x += f->x.curvature[i] * (u - 0.5F);
        slope_z += f->z.curvature[i] * (v - 0.5F);

        float scale = piece / sqrtf(slope_x * slope_x + slope_z * slope_z);
        float to_surface = past_surface * f->z.at[i] / slope_z;
        scale = ((to_surface > 0) & (to_surface < scale)) ? to_surface : scale;
        f->x.move[i] = -scale * slope_x;
        f->z.move[i] = -scale * slope_z;
    }
}

/* A move stops at the edge of the mesh, and at a line of nodes with later times on both sides: a
 * ray in a fast layer would otherwise zigzag across it. */
static void limit_moves(const flock *f, flock_axis *axis, const flock_axis *other, ptrdiff_t along,
                        ptrdiff_t aside, int nodes)
{
    for (int i = 0; i < f->count; i++) {
        int forward = axis->move[i] > 0;
        int line = axis->cell[i] + forward;
        ptrdiff_t onward = along * (2 * forward - 1) * ((line > 0) & (line < nodes - 1));
        const float *on = f->corner[i] + forward * along;
        float rise = on[onward] - on[0];
        float share = other->at[i] - (float)other->cell[i];
        axis->rise_beyond[i] = rise + share * (on[onward + aside] - on[aside] - rise);
    }
    for (int i = 0; i < RAYS_AT_ONCE; i++) {
        float move = axis->move[i];
        int line = axis->cell[i] + (move > 0);
        float room = (float)line - axis->at[i];
        int barred =
            (line == 0) | (line == nodes - 1) | (axis->rise_beyond[i] > axis->curvature[i] / 2);
        axis->move[i] = (barred & (fabsf(move) > fabsf(room))) ? room : move;
    }
}

/* Puts a ray in place `i` for its next step. False if it has instead come to its source. */
static inline bool enlist(const mesh *ground, int lanes, flock *f, int i, ray *path)
{
    if (ground->air && path->at.z <= 0)
        cross_air(ground, lanes, path);
    float dx = path->at.x - path->source.x;
    float dz = path->at.z - path->source.z;
    if (dx * dx + dz * dz < NEAR_SOURCE * NEAR_SOURCE) {
        go_straight(ground, path, path->source);
        return false;
    }
    f->rays[i] = path;
    f->x.at[i] = path->at.x;
    f->z.at[i] = path->at.z;
    f->x.from_source[i] = dx;
    f->z.from_source[i] = dz;
    return true;
}

static void make_moves(const mesh *ground, int lanes, flock *f)
{
    /* A ray that is still lost by then goes straight home, in the room that is left. */
    const int most_pieces = ray_most_pieces(ground) - 2 * line_pieces(ground);
    for (int i = 0; i < RAYS_AT_ONCE; i++)
        f->length[i] = sqrtf(f->x.move[i] * f->x.move[i] + f->z.move[i] * f->z.move[i]);
    const int count = f->count;
    int kept = 0;
    for (int i = 0; i < count; i++) {
        ray *path = f->rays[i];
        bool lost = path->count >= most_pieces;
        if (!lost && f->time_ns[i] < path->last_ns && f->length[i] > 0) {
            mesh_point middle = {f->x.at[i] + f->x.move[i] / 2, f->z.at[i] + f->z.move[i] / 2};
            path->pieces[path->count++] = (ray_piece){middle, f->length[i]};
            path->at = (mesh_point){f->x.at[i] + f->x.move[i], f->z.at[i] + f->z.move[i]};
            path->last_ns = f->time_ns[i];
        } else if (lost || !leave_hollow(ground, lanes, path)) {
            go_straight(ground, path, path->source);
        }
        kept += enlist(ground, lanes, f, kept, path);
    }
    f->count = kept;
}

void rays_follow(const mesh *ground, int lanes, ray *rays, int count)
{
    flock f = {0};
    for (ray *path = rays; path < rays + count; path++) {
        path->count = 0;
        path->air_length = 0;
        path->last_ns = INFINITY;
        float distance = fabsf(path->at.x - path->source.x) + fabsf(path->at.z - path->source.z);
        if (distance > 3 * NEAR_SOURCE && !(ground->air && path->at.z < SEAM_REACH) &&
            on_seam(ground, lanes, path))
            leave_seam(ground, lanes, path);
        f.count += enlist(ground, lanes, &f, f.count, path);
    }
    const ptrdiff_t across = mesh_stride(ground) * lanes;
    while (f.count > 0) {
        read_cells(ground, lanes, &f);
        choose_moves(ground, &f);
        limit_moves(&f, &f.x, &f.z, across, lanes, ground->nodes.nx);
        limit_moves(&f, &f.z, &f.x, lanes, across, ground->nodes.nz);
        make_moves(ground, lanes, &f);
    }
}
