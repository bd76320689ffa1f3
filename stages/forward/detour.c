#include "forward/detour.h"

#include "core/wide.h"

#include <math.h>

static const float SEAM_REACH = 1.5F;

static float time_at(const mesh *ground, const float *time_ns, int x, int z)
{
    return time_ns[mesh_index(ground, x, z) * SWEEP_LANES];
}

/* Where two branches of the wave meet, the interpolated slope is that of neither, and falls short
 * of the slowness. A ray that began there would follow the seam, and be late. */
static bool on_seam(const mesh *ground, const float *time_ns, mesh_point at)
{
    int x = mesh_locate(at.x, ground->nodes.nx).first;
    int z = mesh_locate(at.z, ground->nodes.nz).first;
    float falling = time_at(ground, time_ns, x + 1, z + 1) - time_at(ground, time_ns, x, z);
    float rising = time_at(ground, time_ns, x + 1, z) - time_at(ground, time_ns, x, z + 1);
    float least_ns = 0.985F * mesh_step_ns(ground, (mesh_point){(float)x + 0.5F, (float)z + 0.5F});
    return falling * falling + rising * rising < 2 * least_ns * least_ns;
}

/* Tries every direction, far enough to be clear of the seam. */
WIDE static mesh_point leave_seam(const mesh *ground, const float *time_ns, mesh_point at)
{
    enum { DIRECTIONS = 48 };
    const int nx = ground->nodes.nx;
    const int nz = ground->nodes.nz;
    const int stride = (int)mesh_stride(ground);
    const float *node_ns = ground->node_ns;
    float end_x[DIRECTIONS];
    float end_z[DIRECTIONS];
    float total_ns[DIRECTIONS];
#pragma GCC unroll 48 /* which makes constants of the sines */
    for (int i = 0; i < DIRECTIONS; i++) {
        end_x[i] = at.x + SEAM_REACH * cosf(2 * (float)M_PI * (float)i / DIRECTIONS);
        end_z[i] = at.z + SEAM_REACH * sinf(2 * (float)M_PI * (float)i / DIRECTIONS);
    }
    for (int i = 0; i < DIRECTIONS; i++) {
        mesh_tap x = mesh_locate(end_x[i], nx);
        mesh_tap z = mesh_locate(end_z[i], nz);
        mesh_tap half_x = mesh_locate((at.x + end_x[i]) / 2, nx);
        mesh_tap half_z = mesh_locate((at.z + end_z[i]) / 2, nz);
        float there_ns = mesh_blend(time_ns, (x.first * stride + z.first + 1) * SWEEP_LANES,
                                    stride * SWEEP_LANES, SWEEP_LANES, x.fraction, z.fraction);
        float step_ns = mesh_blend(node_ns, half_x.first * stride + half_z.first + 1, stride, 1,
                                   half_x.fraction, half_z.fraction);
        int outside = (x.fraction < 0) | (x.fraction > 1) | (z.fraction < 0) | (z.fraction > 1);
        total_ns[i] = there_ns + SEAM_REACH * step_ns + (outside ? SWEEP_UNREACHED_NS : 0);
    }
    int best = 0;
    for (int i = 1; i < DIRECTIONS; i++)
        best = total_ns[i] < total_ns[best] ? i : best;
    return total_ns[best] < SWEEP_UNREACHED_NS / 2 ? (mesh_point){end_x[best], end_z[best]} : at;
}

mesh_point detour_from_seam(const mesh *ground, const float *time_ns, mesh_point source,
                            mesh_point at)
{
    bool far = fabsf(source.x - at.x) + fabsf(source.z - at.z) > 3 * NEAR_SOURCE;
    bool buried = !ground->air || at.z >= SEAM_REACH;
    return far && buried && on_seam(ground, time_ns, at) ? leave_seam(ground, time_ns, at) : at;
}

/* On rough ground the interpolated times have hollows, but every node has an earlier neighbour. */
mesh_point detour_from_hollow(const mesh *ground, const float *time_ns, mesh_point at,
                              float *earliest_ns)
{
    int near_x = (int)(at.x + 0.5F);
    int near_z = (int)(at.z + 0.5F);
    mesh_point earliest = at;
    *earliest_ns = INFINITY;
    for (int x = near_x - (near_x > 0); x <= near_x + 1 && x < ground->nodes.nx; x++)
        for (int z = near_z - (near_z > 0); z <= near_z + 1 && z < ground->nodes.nz; z++)
            if (time_at(ground, time_ns, x, z) < *earliest_ns) {
                *earliest_ns = time_at(ground, time_ns, x, z);
                earliest = (mesh_point){(float)x, (float)z};
            }
    return earliest;
}

/* Whether the wave came to surface node `x` through the air, from the node at `x + way`. */
static bool came_by_air(const mesh *ground, const float *time_ns, int x, int way)
{
    if (x < 0 || x + way < 0 || x >= ground->nodes.nx || x + way >= ground->nodes.nx)
        return false;
    float step_ns = time_at(ground, time_ns, x, 0) - time_at(ground, time_ns, x + way, 0);
    return step_ns > 0.99F * ground->air_ns;
}

float detour_by_air(const mesh *ground, const float *time_ns, mesh_point source, float at_x)
{
    int way = source.x > at_x ? 1 : -1;
    float walked_x = at_x;
    for (int x = (int)(way > 0 ? floorf(at_x) : ceilf(at_x)); came_by_air(ground, time_ns, x, way);
         x += way)
        walked_x = (float)(x + way);
    if (source.z >= NEAR_SOURCE)
        return walked_x;
    /* The mesh is too coarse to show the exit, which Snell's law gives. */
    float offset = mesh_critical_offset(ground, source);
    float exit_x = offset < fabsf(source.x - at_x) ? source.x - (float)way * offset : at_x;
    return fabsf(walked_x - exit_x) > NEAR_SOURCE ? walked_x : exit_x;
}
