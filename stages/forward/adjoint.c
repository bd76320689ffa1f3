#include "forward/adjoint.h"

#include <math.h>
#include <string.h>

static size_t vector_bytes(const adjoint *back)
{
    return (size_t)back->kernel->lanes * sizeof(float);
}

static float *padded(const adjoint *back, arena *heap)
{
    size_t margin = (size_t)mesh_stride(back->ground);
    float *array = arena_alloc(heap, mesh_size(back->ground) + 2 * margin, vector_bytes(back));
    return array ? array + margin * (size_t)back->kernel->lanes : NULL;
}

bool adjoint_start(adjoint *back, const mesh *ground, const sweeper *kernel, size_t batch_count,
                   arena *heap)
{
    adjoint made = {ground, kernel, ARENA_NEW(heap, wavefield, batch_count),
                    .by_node = ARENA_NEW(heap, float, mesh_size(ground))};
    for (size_t i = 0; made.fields && i < batch_count; i++)
        made.fields[i] = sources_field(ground, heap);
    made.space.flow = padded(&made, heap);
    made.space.kept = padded(&made, heap);
    made.space.credit = padded(&made, heap);
    made.space.pending = ARENA_NEW(heap, row_span, (size_t)ground->nodes.nx);
    made.space.origins =
        arena_alloc(heap, ORIGIN_VECTORS * (size_t)ground->nodes.nz, vector_bytes(&made));
    if (!heap->failed)
        *back = made;
    return !heap->failed;
}

/* The transpose of mesh_blend. */
static inline void spread_over(float *corner, ptrdiff_t across, ptrdiff_t down, float u, float v,
                               float weight)
{
    float right = u * weight;
    float left = weight - right;
    corner[0] += left - v * left;
    corner[down] += v * left;
    corner[across] += right - v * right;
    corner[across + down] += v * right;
}

/* Onto array[mesh_index][width], about a point. Returns the index of its cell. */
static inline ptrdiff_t spread_at(const mesh *ground, mesh_point at, float weight, float *array,
                                  ptrdiff_t width)
{
    mesh_tap x = mesh_locate(at.x, ground->nodes.nx);
    mesh_tap z = mesh_locate(at.z, ground->nodes.nz);
    ptrdiff_t node = mesh_index(ground, x.first, z.first);
    spread_over(array + node * width, mesh_stride(ground) * width, width, x.fraction, z.fraction,
                weight);
    return node;
}

/* A seeded node's time is Simpson's sum along a straight ray, or along its part in the soil. */
static void credit_seed(const adjoint *back, mesh_point source, mesh_point end, float weight)
{
    const mesh *ground = back->ground;
    if (ground->air && end.z == 0) {
        float offset = fminf(mesh_critical_offset(ground, source), fabsf(end.x - source.x));
        end.x = source.x + copysignf(offset, end.x - source.x);
    }
    float dx = end.x - source.x;
    float dz = end.z - source.z;
    float share = weight * sqrtf(dx * dx + dz * dz) / 6;
    spread_at(ground, source, share, back->by_node, 1);
    spread_at(ground, (mesh_point){source.x + dx / 2, source.z + dz / 2}, 4 * share, back->by_node,
              1);
    spread_at(ground, end, share, back->by_node, 1);
}

static void credit_seeds(const adjoint *back, mesh_point source, int lane)
{
    const mesh *ground = back->ground;
    row_span columns = seeded_nodes(source.x, ground->nodes.nx);
    row_span rows = seeded_nodes(source.z, ground->nodes.nz);
    for (int x = columns.first; x <= columns.last; x++)
        for (int z = rows.first; z <= rows.last; z++) {
            float *kept = back->space.kept + mesh_index(ground, x, z) * back->kernel->lanes + lane;
            if (*kept != 0)
                credit_seed(back, source, (mesh_point){(float)x, (float)z}, *kept);
            *kept = 0;
        }
}

static void retrace_part(const adjoint *back, const batch *group, int part, const wavefield *waves,
                         const float *weight, float scale)
{
    const mesh *ground = back->ground;
    const int lanes = back->kernel->lanes;
    const int first = part * lanes;
    memset(back->space.flow, 0, mesh_size(ground) * vector_bytes(back));
    for (int x = 0; x < ground->nodes.nx; x++)
        back->space.pending[x] = NO_ROWS;
    for (const shot *pair = group->shots; pair < group->shots + group->shot_count; pair++) {
        if (pair->lane < first || pair->lane >= first + lanes)
            continue;
        float own = scale * weight[pair->pair];
        ptrdiff_t node =
            spread_at(ground, pair->receiver, own, back->space.flow + (pair->lane - first), lanes);
        back->by_node[node] += own * pair->shortfall;
        int x = mesh_locate(pair->receiver.x, ground->nodes.nx).first;
        int z = mesh_locate(pair->receiver.z, ground->nodes.nz).first;
        include_span(&back->space.pending[x], (row_span){z, z + 1});
        include_span(&back->space.pending[x + 1], (row_span){z, z + 1});
    }
    back->kernel->retrace(ground, waves, part, &back->space);
    for (int lane = 0; lane < lanes && first + lane < group->source_count; lane++)
        credit_seeds(back, group->sources[first + lane], lane);
}

/* Moves the credit of every lane to its node. */
static void collect_credit(const adjoint *back)
{
    const int lanes = back->kernel->lanes;
    const size_t size = mesh_size(back->ground);
    const float *credit = back->space.credit;
    for (size_t node = 0; node < size; node++, credit += lanes) {
        float sums[4] = {0};
        for (int first = 0; first < lanes; first += 4)
            for (int lane = 0; lane < 4; lane++)
                sums[lane] += credit[first + lane];
        back->by_node[node] += (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
    memset(back->space.credit, 0, size * vector_bytes(back));
}

void adjoint_gradient(const adjoint *back, const batch *batches, size_t batch_count,
                      const float *weight, float *gradient)
{
    const mesh *ground = back->ground;
    memset(gradient, 0, grid_nodes(&ground->given) * sizeof *gradient);
    memset(back->by_node, 0, mesh_size(ground) * sizeof *back->by_node);
    float largest = 1e-30F;
    for (const batch *group = batches; group < batches + batch_count; group++)
        for (const shot *pair = group->shots; pair < group->shots + group->shot_count; pair++)
            largest = fabsf(weight[pair->pair]) > largest ? fabsf(weight[pair->pair]) : largest;
    for (size_t i = 0; i < batch_count; i++)
        for (int part = 0; part * back->kernel->lanes < batches[i].source_count; part++)
            retrace_part(back, &batches[i], part, &back->fields[i], weight, 1 / largest);
    collect_credit(back);
    float unit_m = largest * (float)ground->nodes.step_m;
    for (int x = 0; x < ground->nodes.nx; x++)
        for (int z = 0; z < ground->nodes.nz; z++) {
            mesh_tap column = ground->columns[x];
            mesh_tap row = ground->rows[z];
            spread_over(gradient + (ptrdiff_t)column.first * ground->given.nz + row.first,
                        ground->given.nz, 1, column.fraction, row.fraction,
                        unit_m * back->by_node[mesh_index(ground, x, z)]);
        }
}
