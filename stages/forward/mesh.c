#include "forward/mesh.h"

#include <math.h>
#include <string.h>

/* Keeps the time field, at 64 bytes a node, near a gigabyte. */
static const double MOST_NODES = 16e6;
static const double ROUNDING = 1e-6;

static void find_taps(mesh_tap *taps, int count, double first, int refine, int given_count)
{
    for (int i = 0; i < count; i++) {
        double position = fmin(first + (double)i / refine, given_count - 1);
        int index = (int)fmin(position, given_count - 2);
        taps[i] = (mesh_tap){index, (float)(position - index)};
    }
}

bool mesh_start(mesh *ground, const grid *given, int refine, bool air, arena *heap, error *err)
{
    if (given->nx < 2 || given->nz < 2 || !(given->step_m > 0))
        return FAIL(err, ERROR_INPUT, "the grid needs at least two nodes each way");
    air = air && given->top_m < ROUNDING;
    double step_m = given->step_m / refine;
    double top_m = air ? fmax(given->top_m, 0) : given->top_m;
    double skipped = (top_m - given->top_m) / given->step_m;
    double nx = (given->nx - 1.0) * refine + 1;
    double nz = fmax(ceil((given->nz - 1 - skipped) * refine - ROUNDING), 1) + 1;
    if (nx * nz > MOST_NODES)
        return FAIL(err, ERROR_SETTINGS, "a grid of %.0f x %.0f nodes is too fine for the solver",
                    nx, nz);

    *ground = (mesh){.nodes = {given->left_m, top_m, step_m, (int)nx, (int)nz},
                     .given = *given,
                     .refine = refine,
                     .air = air,
                     .air_ns = (float)step_m * AIR_NS_M};
    size_t size = mesh_size(ground);
    ground->node_ns = ARENA_NEW(heap, float, size);
    ground->across_ns = ARENA_NEW(heap, float, size);
    ground->down_ns = ARENA_NEW(heap, float, size);
    ground->falling_ns = ARENA_NEW(heap, float, size);
    ground->rising_ns = ARENA_NEW(heap, float, size);
    ground->above_ns = ARENA_NEW(heap, float, (size_t)nz + 1);
    ground->columns = ARENA_NEW(heap, mesh_tap, (size_t)nx);
    ground->rows = ARENA_NEW(heap, mesh_tap, (size_t)nz);
    ground->stretched = ARENA_NEW(heap, float, (size_t)(given->nx * mesh_stride(ground)));
    if (heap->failed)
        return FAIL_MEMORY(err);
    find_taps(ground->columns, ground->nodes.nx, 0, refine, given->nx);
    find_taps(ground->rows, ground->nodes.nz, skipped, refine, given->nz);
    return true;
}

static void resample(mesh *ground, const float *slowness_ns_m)
{
    const ptrdiff_t stride = mesh_stride(ground);
    const int nz = ground->nodes.nz;
    const float step_m = (float)ground->nodes.step_m;
    for (int x = 0; x < ground->given.nx; x++) {
        const float *given = slowness_ns_m + (ptrdiff_t)x * ground->given.nz;
        float *column = ground->stretched + mesh_index(ground, x, 0);
        for (int z = 0; z < nz; z++) {
            const float *above = given + ground->rows[z].first;
            column[z] = step_m * (above[0] + ground->rows[z].fraction * (above[1] - above[0]));
        }
        column[-1] = column[0];
        column[nz] = column[nz - 1];
    }
    for (int x = 0; x < ground->nodes.nx; x++) {
        const mesh_tap tap = ground->columns[x];
        const float *left = ground->stretched + tap.first * stride;
        float *column = ground->node_ns + x * stride;
        for (ptrdiff_t z = 0; z < stride; z++)
            column[z] = left[z] + tap.fraction * (left[z + stride] - left[z]);
    }
}

static void sum_rows(mesh *ground)
{
    const int nz = ground->nodes.nz;
    float *sum_ns = ground->above_ns + 1;
    memset(sum_ns, 0, (size_t)nz * sizeof *sum_ns);
    for (int x = 0; x < ground->given.nx; x++) {
        const float *column = ground->stretched + mesh_index(ground, x, 0);
        for (int z = 0; z < nz; z++)
            sum_ns[z] += column[z];
    }
    const float share = 1 / (float)ground->given.nx;
    for (int z = 0; z < nz; z++)
        sum_ns[z] = sum_ns[z - 1] + share * sum_ns[z];
}

void mesh_fill(mesh *ground, const float *slowness_ns_m)
{
    resample(ground, slowness_ns_m);
    sum_rows(ground);
    const ptrdiff_t stride = mesh_stride(ground);
    const ptrdiff_t size = (ptrdiff_t)mesh_size(ground);
    const float *node = ground->node_ns;
    for (ptrdiff_t i = 0; i < size - 1; i++)
        ground->down_ns[i] = 0.5F * (node[i] + node[i + 1]);
    for (ptrdiff_t i = 0; i < size - stride; i++)
        ground->across_ns[i] = 0.5F * (node[i] + node[i + stride]);
    /* Bilinear slowness is quadratic along a diagonal, so Simpson's rule is exact. */
    const float weight = (float)M_SQRT2 / 6;
    for (ptrdiff_t i = 0; i < size - stride - 1; i++) {
        float falling = node[i] + node[i + stride + 1];
        float rising = node[i + 1] + node[i + stride];
        ground->falling_ns[i] = weight * (2 * falling + rising);
        ground->rising_ns[i] = weight * (2 * rising + falling);
    }
}

mesh_point mesh_place(const mesh *ground, double x_m, double depth_m)
{
    const grid *nodes = &ground->nodes;
    return (mesh_point){
        mesh_clamp((float)((x_m - nodes->left_m) / nodes->step_m), 0, (float)(nodes->nx - 1)),
        mesh_clamp((float)((depth_m - nodes->top_m) / nodes->step_m), 0, (float)(nodes->nz - 1))};
}

float mesh_critical_offset(const mesh *ground, mesh_point antenna)
{
    float sine = ground->air_ns / mesh_step_ns(ground, (mesh_point){antenna.x, antenna.z / 2});
    return sine < 1 ? antenna.z * sine / sqrtf(1 - sine * sine) : INFINITY;
}
