#include "forward/eikonal.h"

#include "forward/adjoint.h"
#include "forward/horizon.h"
#include "forward/jacobian.h"
#include "forward/sources.h"

#include <math.h>
#include <stdlib.h>

struct eikonal {
    arena heap;
    const sweeper *kernel;
    mesh ground;
    wavefield waves;
    batch *batches;
    size_t batch_count;
    flock rays;
    jacobian rows;
    adjoint back;
};

bool eikonal_supports(simd_kind simd)
{
    return sweeper_find(simd) != NULL;
}

static bool inside(const grid *nodes, double x_m, double depth_m, bool air)
{
    const double slack_m = 2e-3;
    double across_m = x_m - nodes->left_m;
    double down_m = (air && depth_m < 0 ? 0 : depth_m) - nodes->top_m;
    return across_m >= -slack_m && across_m <= (nodes->nx - 1) * nodes->step_m + slack_m &&
           down_m >= -slack_m && down_m <= (nodes->nz - 1) * nodes->step_m + slack_m;
}

static bool check_antenna(const grid *nodes, double x_m, double depth_m, bool air, error *err)
{
    if (inside(nodes, x_m, depth_m, air))
        return true;
    return FAIL(err, ERROR_INPUT,
                "the antenna at x %g m, depth %g m is outside the grid (x %g to %g m, depth %g to "
                "%g m)",
                x_m, depth_m, nodes->left_m, nodes->left_m + (nodes->nx - 1) * nodes->step_m,
                nodes->top_m, nodes->top_m + (nodes->nz - 1) * nodes->step_m);
}

static inline float arrival_ns(const eikonal *solver, const shot *pair)
{
    const mesh *ground = &solver->ground;
    mesh_tap x = mesh_locate(pair->receiver.x, ground->nodes.nx);
    mesh_tap z = mesh_locate(pair->receiver.z, ground->nodes.nz);
    int node = (int)mesh_index(ground, x.first, z.first);
    return mesh_blend(solver->waves.time_ns, node * SWEEP_LANES + pair->lane,
                      (int)mesh_stride(ground) * SWEEP_LANES, SWEEP_LANES, x.fraction, z.fraction) +
           pair->shortfall * ground->node_ns[node];
}

/* Measures what the mesh gets wrong in uniform ground, where the answer is known. Most of it comes
 * from interpolating a curved front at the receiver. */
static bool calibrate(eikonal *solver, error *err)
{
    mesh *ground = &solver->ground;
    size_t count = grid_nodes(&ground->given);
    float *unit_steps = malloc(count * sizeof *unit_steps);
    if (!unit_steps)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++)
        unit_steps[i] = (float)(1 / ground->nodes.step_m);
    mesh_fill(ground, unit_steps);
    free(unit_steps);

    bool air = ground->air;
    ground->air = false;
    for (batch *group = solver->batches; group < solver->batches + solver->batch_count; group++) {
        horizon_sweep(solver->kernel, &solver->ground, group, &solver->waves);
        for (shot *pair = group->shots; pair < group->shots + group->shot_count; pair++)
            pair->shortfall = pair->length - arrival_ns(solver, pair);
    }
    ground->air = air;
    return true;
}

static bool prepare(eikonal *solver, const grid *nodes, const pick *pairs, size_t count,
                    eikonal_options options, error *err)
{
    arena *heap = &solver->heap;
    mesh *ground = &solver->ground;
    solver->kernel = sweeper_find(options.simd);
    if (!solver->kernel)
        return FAIL(err, ERROR_SETTINGS, "this processor lacks the instruction set asked for");
    if (!mesh_start(ground, nodes, options.refine > 1 ? options.refine : 1, options.air, heap, err))
        return false;
    for (const pick *pair = pairs; pair < pairs + count; pair++)
        if (!check_antenna(nodes, pair->tx_x_m, pair->tx_depth_m, ground->air, err) ||
            !check_antenna(nodes, pair->rx_x_m, pair->rx_depth_m, ground->air, err))
            return false;

    solver->batches = sources_batch(ground, pairs, count, &solver->batch_count, heap);
    solver->waves = sources_field(ground, heap);
    solver->rays.pieces = ARENA_NEW(heap, ray_pieces, (size_t)rays_most_pieces(ground));
    jacobian_start(&solver->rows, ground, count, heap);
    return heap->failed ? FAIL_MEMORY(err) : calibrate(solver, err);
}

eikonal *eikonal_new(const grid *nodes, const pick *pairs, size_t count, eikonal_options options,
                     error *err)
{
    eikonal *solver = calloc(1, sizeof *solver);
    if (solver ? prepare(solver, nodes, pairs, count, options, err) : FAIL_MEMORY(err))
        return solver;
    eikonal_free(solver);
    return NULL;
}

void eikonal_free(eikonal *solver)
{
    if (!solver)
        return;
    jacobian_free(&solver->rows);
    arena_free(&solver->heap);
    free(solver);
}

void eikonal_solve(eikonal *solver, const float *slowness_ns_m, float *time_ns)
{
    mesh_fill(&solver->ground, slowness_ns_m);
    for (size_t i = 0; i < solver->batch_count; i++) {
        const batch *group = &solver->batches[i];
        if (solver->back.fields)
            solver->waves = solver->back.fields[i];
        horizon_sweep(solver->kernel, &solver->ground, group, &solver->waves);
        for (const shot *pair = group->shots; pair < group->shots + group->shot_count; pair++)
            time_ns[pair->pair] = arrival_ns(solver, pair);
        if (solver->back.fields)
            solver->back.fields[i] = solver->waves;
    }
}

bool eikonal_keep_fields(eikonal *solver, error *err)
{
    return adjoint_start(&solver->back, &solver->ground, solver->kernel, solver->batch_count,
                         &solver->heap) ||
           FAIL_MEMORY(err);
}

void eikonal_gradient(eikonal *solver, const float *weight, float *gradient)
{
    adjoint_gradient(&solver->back, solver->batches, solver->batch_count, weight, gradient);
}

static bool trace_batch(eikonal *solver, const batch *group, const float *slowness_ns_m,
                        float *time_ns, bool keep)
{
    const mesh *ground = &solver->ground;
    flock *rays = &solver->rays;
    horizon_sweep(solver->kernel, &solver->ground, group, &solver->waves);
    for (size_t first = 0; first < group->shot_count; first += FLOCK) {
        size_t left = group->shot_count - first;
        rays->shots = group->shots + first;
        rays->count = left < FLOCK ? (int)left : FLOCK;
        rays_follow(ground, solver->waves.time_ns, rays);
        if (!keep)
            jacobian_times(ground, rays, slowness_ns_m, time_ns);
        else if (!jacobian_add(&solver->rows, ground, rays, slowness_ns_m, time_ns))
            return false;
    }
    return true;
}

bool eikonal_trace(eikonal *solver, const float *slowness_ns_m, float *time_ns, ray_paths *paths,
                   error *err)
{
    for (size_t i = 0; i < grid_nodes(&solver->ground.given); i++)
        if (!(slowness_ns_m[i] > 0 && slowness_ns_m[i] < INFINITY))
            return FAIL(err, ERROR_NUMERIC, "cannot trace rays through a slowness of %g ns/m",
                        slowness_ns_m[i]);
    mesh_fill(&solver->ground, slowness_ns_m);
    for (size_t i = 0; i < solver->batch_count; i++)
        if (!trace_batch(solver, &solver->batches[i], slowness_ns_m, time_ns, paths))
            return FAIL_MEMORY(err);
    return !paths || jacobian_finish(&solver->rows, paths) || FAIL_MEMORY(err);
}
