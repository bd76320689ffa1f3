#include "forward/sources.h"

#include "core/wide.h"

#include <math.h>
#include <stdlib.h>

static int compare_floats(float a, float b)
{
    return (a > b) - (a < b);
}

/* Neighbours share a batch, so that its lanes want the same work at the same nodes. */
static int compare_sources(const shot *a, const shot *b)
{
    if (a->side != b->side)
        return a->side - b->side;
    int order = compare_floats(a->source.z, b->source.z);
    return order ? order : compare_floats(a->source.x, b->source.x);
}

static int compare_shots(const void *first, const void *second)
{
    const shot *a = first;
    const shot *b = second;
    int order = compare_sources(a, b);
    return order ? order : (a->pair > b->pair) - (a->pair < b->pair);
}

static int compare_lengths(const void *first, const void *second)
{
    int order = compare_floats(((const shot *)first)->length, ((const shot *)second)->length);
    return order ? order : compare_shots(first, second);
}

static bool begins_source(const shot *shots, size_t i)
{
    return i == 0 || compare_sources(&shots[i - 1], &shots[i]) != 0;
}

/* Returns the number of sources. */
static size_t list_shots(const mesh *ground, const pick *pairs, size_t count, bool reversed,
                         shot *shots)
{
    for (size_t i = 0; i < count; i++) {
        mesh_point tx = mesh_place(ground, pairs[i].tx_x_m, pairs[i].tx_depth_m);
        mesh_point rx = mesh_place(ground, pairs[i].rx_x_m, pairs[i].rx_depth_m);
        shots[i] = (shot){.source = reversed ? rx : tx, .receiver = reversed ? tx : rx, .pair = i};
        shots[i].length = hypotf(rx.x - tx.x, rx.z - tx.z);
        shots[i].node =
            (int)mesh_index(ground, mesh_locate(shots[i].receiver.x, ground->nodes.nx).first,
                            mesh_locate(shots[i].receiver.z, ground->nodes.nz).first);
        shots[i].side = 2 * shots[i].source.x > (float)ground->nodes.nx;
    }
    qsort(shots, count, sizeof *shots, compare_shots);
    size_t sources = 0;
    for (size_t i = 0; i < count; i++)
        sources += begins_source(shots, i);
    return sources;
}

batch *sources_batch(const mesh *ground, const pick *pairs, size_t count, size_t *batch_count,
                     arena *heap)
{
    shot *shots = ARENA_NEW(heap, shot, count);
    if (!shots)
        return NULL;
    size_t receivers = list_shots(ground, pairs, count, true, shots);
    size_t sources = list_shots(ground, pairs, count, false, shots);
    if (receivers < sources)
        sources = list_shots(ground, pairs, count, true, shots);
    *batch_count = (sources + SWEEP_LANES - 1) / SWEEP_LANES;
    batch *batches = ARENA_NEW(heap, batch, *batch_count);
    if (!batches)
        return NULL;

    batch *group = batches;
    for (size_t i = 0; i < count; i++) {
        if (begins_source(shots, i)) {
            group += group->source_count == SWEEP_LANES;
            group->sources[group->source_count++] = shots[i].source;
        }
        if (group->shot_count++ == 0)
            group->shots = &shots[i];
        shots[i].lane = group->source_count - 1;
    }
    for (group = batches; group < batches + *batch_count; group++)
        qsort(group->shots, group->shot_count, sizeof *shots, compare_lengths);
    return batches;
}

wavefield sources_field(const mesh *ground, arena *heap)
{
    size_t nx = (size_t)ground->nodes.nx;
    size_t vector = SWEEP_LANES * sizeof(float);
    return (wavefield){.time_ns = arena_alloc(heap, mesh_size(ground), vector),
                       .column_bend = arena_alloc(heap, nx, vector),
                       .row_bend = arena_alloc(heap, (size_t)mesh_stride(ground), vector),
                       .pending = ARENA_NEW(heap, row_span, 2 * nx)};
}

/* For `count` nodes of an axis, from node `first` on. */
WIDE static void fill_bend(float *restrict bend, int first, int count, const float *restrict source)
{
    for (int node = first; node < first + count; node++, bend += SWEEP_LANES)
        for (int lane = 0; lane < SWEEP_LANES; lane++) {
            float distance = fabsf((float)node - source[lane]);
            bend[lane] = 1 + 1 / (distance > 1 ? distance : 1);
        }
}

/* Simpson's rule along a straight ray. */
static float straight_ns(const mesh *ground, mesh_point from, mesh_point to, float ends_ns)
{
    float dx = to.x - from.x;
    float dz = to.z - from.z;
    float middle_ns = mesh_step_ns(ground, (mesh_point){from.x + dx / 2, from.z + dz / 2});
    return sqrtf(dx * dx + dz * dz) * (ends_ns + 4 * middle_ns) * (1.0F / 6);
}

/* The wave enters the air between nodes, which matters when the source is close to it. */
static float by_air_ns(const mesh *ground, mesh_point source, float source_ns, float x)
{
    float offset = mesh_critical_offset(ground, source);
    if (!(offset < fabsf(x - source.x)))
        return SWEEP_UNREACHED_NS;
    mesh_point entry = {source.x + copysignf(offset, x - source.x), 0};
    return straight_ns(ground, source, entry, source_ns + mesh_step_ns(ground, entry)) +
           fabsf(x - entry.x) * ground->air_ns;
}

row_span seeded_nodes(float source, int count)
{
    int first = (int)source - SEED_REACH + 1;
    int last = (int)source + SEED_REACH - (source == (float)(int)source);
    return (row_span){first > 0 ? first : 0, last < count ? last : count - 1};
}

static void seed(const mesh *ground, mesh_point source, int lane, wavefield *waves)
{
    row_span columns = seeded_nodes(source.x, ground->nodes.nx);
    row_span rows = seeded_nodes(source.z, ground->nodes.nz);
    float source_ns = mesh_step_ns(ground, source);
    for (int x = columns.first; x <= columns.last; x++)
        for (int z = rows.first; z <= rows.last; z++) {
            ptrdiff_t node = mesh_index(ground, x, z);
            float time_ns = straight_ns(ground, source, (mesh_point){(float)x, (float)z},
                                        source_ns + ground->node_ns[node]);
            if (ground->air && z == 0)
                time_ns = fminf(time_ns, by_air_ns(ground, source, source_ns, (float)x));
            waves->time_ns[node * SWEEP_LANES + lane] = time_ns;
        }
    if (columns.first < waves->first_seeded)
        waves->first_seeded = columns.first;
    if (columns.last > waves->last_seeded)
        waves->last_seeded = columns.last;
}

/* No way leads through the spare rows. */
WIDE static void clear(const mesh *ground, const float *restrict horizon_ns,
                       float *restrict time_ns)
{
    const int nx = ground->nodes.nx;
    const int nz = ground->nodes.nz;
    for (int x = 0; x < nx; x++) {
        float *column = time_ns + mesh_index(ground, x, 0) * SWEEP_LANES;
        for (int lane = 0; lane < SWEEP_LANES; lane++)
            column[lane - SWEEP_LANES] = column[nz * SWEEP_LANES + lane] = SWEEP_UNREACHED_NS;
        for (int z = 0; z < nz; z++, column += SWEEP_LANES)
            for (int lane = 0; lane < SWEEP_LANES; lane++)
                column[lane] = horizon_ns[lane];
    }
}

void sources_ignite(const mesh *ground, const batch *group, const float *horizon_ns,
                    wavefield *waves)
{
    clear(ground, horizon_ns, waves->time_ns);
    waves->first_seeded = ground->nodes.nx;
    waves->last_seeded = 0;
    float x[SWEEP_LANES] = {0};
    float z[SWEEP_LANES] = {0};
    for (int lane = 0; lane < group->source_count; lane++) {
        x[lane] = group->sources[lane].x;
        z[lane] = group->sources[lane].z;
        seed(ground, group->sources[lane], lane, waves);
    }
    fill_bend(waves->column_bend, 0, ground->nodes.nx, x);
    fill_bend(waves->row_bend, -1, ground->nodes.nz + 2, z);
}
