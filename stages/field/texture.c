#include "field/texture.h"

#include <math.h>

/* The picks say little of the thinnest textures and of upright fingers, so their hyperpriors are
 * narrow: were those left free, what cannot be seen would be taken not to be there. */
static const texture_kind GROUND[] = {
    {"beds_sd_ns_m", 12, 1.2, SHAPE_EVEN, {0.4, 1, 10}},
    {"layers_sd_ns_m", 6, 0.3, SHAPE_EVEN, {0.15, 1, 10}},
    {"patches_sd_ns_m", 1.2, 1.2, SHAPE_EVEN, {0.2, 0.4, 10}},
    {"grain_sd_ns_m", 1.5, 0.15, SHAPE_EVEN, {0.17, 0.25, 10}},
    {"wet_layers_sd_ns_m", 6, 0.3, SHAPE_WET, {0.4, 1, 10}},
    {"wet_lenses_sd_ns_m", 3, 0.1, SHAPE_WET, {0.45, 0.12, 10}},
    {"edge_layers_sd_m", 4, 0.3, SHAPE_EDGE, {0.3, 0.4, 2}},
    {"edge_lenses_sd_m", 2, 0.12, SHAPE_EDGE, {0.22, 0.12, 2}},
    {"edge_patches_sd_m", 0.8, 0.5, SHAPE_EDGE, {0.07, 0.4, 2}},
    {0},
};

static const texture_kind CHANGE[] = {
    {"change_beds_sd_ns_m", 6, 1, SHAPE_EVEN, {0.012, 2, 10}},
    {"change_patches_sd_ns_m", 1, 0.5, SHAPE_EVEN, {0.012, 2, 10}},
    {"change_wall_sd_ns_m", 1, 0.7, SHAPE_WALL, {0.012, 2, 10}},
    {"front_beds_factor", 4, 1, SHAPE_FRONT, {0.4, 0.7, 3}},
    {"front_fingers_factor", 0.5, 2, SHAPE_FRONT, {0.32, 0.35, 3}},
    {"front_layers_factor", 2, 0.2, SHAPE_FRONT, {0.15, 0.9, 3}},
    {"front_patches_factor", 0.4, 0.4, SHAPE_FRONT, {0.22, 0.8, 3}},
    {"front_edges_m2_ns", 2, 0.15, SHAPE_EDGE, {0.1, 0.8, 1}},
    {"change_unseen_sd_ns_m", 2, 1, SHAPE_UNSEEN, {1, 0.01, 2}},
    {0},
};

static void shape_wall(textures *set, const panel *cells)
{
    const double reach_m = 0.7;
    const lattice *nodes = &set->nodes;
    double width_m = cells->columns * cells->cell_m;
    for (size_t i = 0; i < lattice_nodes(nodes); i++) {
        size_t column = i / nodes->nz;
        double x_m = (double)column * lattice_across_m(nodes);
        set->shapes[SHAPE_WALL][i] = (float)exp(-fmax(fmin(x_m, width_m - x_m), 0) / reach_m);
    }
}

/* Returns whether any ground is unseen. Half of the rays may go before it counts. */
static bool shape_unseen(textures *set, const float *cover, const float *baseline_cover)
{
    bool any = false;
    for (size_t i = 0; baseline_cover && i < lattice_nodes(&set->nodes); i++) {
        double unseen = baseline_cover[i] > 0 ? 1 - 4 * cover[i] / baseline_cover[i] : 0;
        set->shapes[SHAPE_UNSEEN][i] = (float)fmax(unseen, 0);
        any |= unseen > 0;
    }
    return any;
}

bool textures_init(textures *set, const lattice *nodes, const panel *cells, const float *cover,
                   const campaign *history, arena *heap, error *err)
{
    const float *baseline_cover = history->baseline_cover;
    *set = (textures){.nodes = *nodes,
                      .old_reach = history->reach,
                      .reach = ARENA_NEW(heap, float, lattice_nodes(nodes))};
    for (int shape = SHAPE_EVEN + 1; shape < SHAPES; shape++)
        set->shapes[shape] = ARENA_NEW(heap, float, lattice_nodes(nodes));
    if (heap->failed)
        return FAIL_MEMORY(err);
    shape_wall(set, cells);
    bool unseen = shape_unseen(set, cover, baseline_cover);
    for (const texture_kind *kind = baseline_cover ? CHANGE : GROUND; kind->name; kind++) {
        if (kind->shape == SHAPE_UNSEEN && !unseen)
            continue;
        set->kinds[set->count] = kind;
        if (!kernel_init(&set->kernels[set->count++], nodes, kind->across_m, kind->down_m, heap,
                         err))
            return false;
    }
    return true;
}

/* Turns squares at the nodes into their RMS over the neighbourhood. */
static bool local_rms(const lattice *nodes, double across_m, double down_m, float *squares,
                      error *err)
{
    if (!kernel_smooth(nodes, across_m, down_m, squares, err))
        return false;
    for (size_t i = 0; i < lattice_nodes(nodes); i++)
        squares[i] = sqrtf(squares[i] + 1e-12F);
    return true;
}

static bool shape_wet(textures *set, const double *slowness_ns_m, error *err)
{
    const double dry_ns_m = 5; /* oven-dry sand is a little slower */
    float *shape = set->shapes[SHAPE_WET];
    size_t count = lattice_nodes(&set->nodes);
    double power = 0;
    for (size_t i = 0; i < count; i++) {
        shape[i] = (float)pow(fmax(slowness_ns_m[i] - dry_ns_m, 0.5), 2);
        power += shape[i] / (double)count;
    }
    for (size_t i = 0; i < count; i++)
        shape[i] /= (float)power;
    return local_rms(&set->nodes, 1, 0.25, shape, err);
}

/* The mean square of the differences to both sides, along an axis of `length` nodes. */
static double steepness(const double *here, size_t place, size_t length, size_t stride)
{
    const double *before = place > 0 ? here - stride : here + stride;
    const double *after = place + 1 < length ? here + stride : here - stride;
    return (pow(*here - *before, 2) + pow(*here - *after, 2)) / 2;
}

static bool shape_edge(textures *set, const double *slowness_ns_m, error *err)
{
    const lattice *nodes = &set->nodes;
    float *shape = set->shapes[SHAPE_EDGE];
    size_t nz = nodes->nz;
    for (size_t i = 0; i < lattice_nodes(nodes); i++)
        shape[i] =
            (float)(steepness(slowness_ns_m + i, i % nz, nz, 1) / pow(nodes->fine.step_m, 2) +
                    steepness(slowness_ns_m + i, i / nz, nodes->nx, nz) /
                        pow(lattice_across_m(nodes), 2));
    return local_rms(nodes, 1, 0.3, shape, err);
}

/* What the picks miss of one small step they miss of the next too, so the errors of a slow front
 * add up as its steps do, not as their squares. The variance that a place has been given therefore
 * keeps up with the square of its whole change, however many epochs that took. */
static bool shape_front(textures *set, const double *step_ns_m, const double *change_ns_m,
                        error *err)
{
    const float persistent = 0.4F; /* as if the change had come in two or three equal steps */
    const double across_m = 1;
    const double down_m = 0.4;
    float *shape = set->shapes[SHAPE_FRONT];
    size_t count = lattice_nodes(&set->nodes);
    for (size_t i = 0; i < count; i++) {
        shape[i] = (float)pow(step_ns_m[i], 2);
        set->reach[i] = (float)pow(change_ns_m[i], 2);
    }
    if (!local_rms(&set->nodes, across_m, down_m, shape, err) ||
        !kernel_smooth(&set->nodes, across_m, down_m, set->reach, err))
        return false;
    for (size_t i = 0; i < count; i++) {
        float given = fmaxf(shape[i] * shape[i], persistent * set->reach[i] - set->old_reach[i]);
        shape[i] = sqrtf(given);
        set->reach[i] = set->old_reach[i] + given;
        set->shapes[SHAPE_EDGE][i] *= shape[i];
    }
    return true;
}

bool textures_follow(textures *set, const double *slowness_ns_m, const double *step_ns_m,
                     const double *change_ns_m, error *err)
{
    return shape_edge(set, slowness_ns_m, err) &&
           (set->old_reach ? shape_front(set, step_ns_m, change_ns_m, err)
                           : shape_wet(set, slowness_ns_m, err));
}

symmetric textures_matrix(const textures *set, size_t k)
{
    return kernel_matrix(&set->kernels[k], set->shapes[set->kinds[k]->shape]);
}
