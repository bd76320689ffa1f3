#include "field/texture.h"
#include "field/tune.h"

#include "core/wide.h"

#include <math.h>
#include <stdio.h>

static const texture_kind GROUND[] = {
    {"beds", 12, 1.2, SHAPE_EVEN, {0.4, 1, 10}},
    {"layers", 6, 0.3, SHAPE_EVEN, {0.2, 1, 10}},
    {"patches", 1.2, 1.2, SHAPE_EVEN, {0.15, 0.7, 10}},
    {"grain", 1, 0.2, SHAPE_EVEN, {0.1, 0.7, 10}},
    {"wet_layers", 6, 0.3, SHAPE_WET, {0.4, 1, 10}},
    {"edge_layers", 4, 0.3, SHAPE_EDGE, {0.3, 0.4, 2}},
    {"edge_lenses", 2, 0.12, SHAPE_EDGE, {0.2, 0.25, 2}},
    {"edge_patches", 0.8, 0.5, SHAPE_EDGE, {0.07, 0.5, 2}},
    {0},
};

static const texture_kind CHANGE[] = {
    {"change_beds", 6, 1, SHAPE_EVEN, {0.02, 2, 10}},
    {"change_patches", 1, 0.5, SHAPE_EVEN, {0.02, 2, 10}},
    {"change_wall", 1, 0.7, SHAPE_WALL, {0.02, 2, 10}},
    {"front_beds", 4, 1, SHAPE_FRONT, {0.5, 0.5, 3}},
    {"front_fingers", 0.5, 2, SHAPE_FRONT, {0.4, 0.4, 3}},
    {"front_layers", 2, 0.2, SHAPE_FRONT, {0.3, 0.5, 3}},
    {"front_patches", 0.4, 0.4, SHAPE_FRONT, {0.3, 0.5, 3}},
    {"front_edges", 2, 0.15, SHAPE_EDGE, {0.45, 0.4, 3}},
    {"change_unseen", 2, 1, SHAPE_UNSEEN, {1, 0.01, 2}},
    {0},
};

static void shape_wall(textures *set, const panel *cells)
{
    const double reach_m = 0.7;
    const grid *nodes = &set->nodes;
    double width_m = cells->columns * cells->cell_m;
    for (size_t i = 0; i < grid_nodes(nodes); i++) {
        size_t column = i / nodes->nz;
        double x_m = nodes->left_m + (double)column * nodes->step_m - cells->left_m;
        set->shapes[SHAPE_WALL][i] = (float)exp(-fmax(fmin(x_m, width_m - x_m), 0) / reach_m);
    }
}

/* Returns whether any ground is unseen. Half of the rays may go before it counts. */
static bool shape_unseen(textures *set, const float *cover, const float *baseline_cover)
{
    bool any = false;
    for (size_t i = 0; baseline_cover && i < grid_nodes(&set->nodes); i++) {
        double unseen = baseline_cover[i] > 0 ? 1 - 4 * cover[i] / baseline_cover[i] : 0;
        set->shapes[SHAPE_UNSEEN][i] = (float)fmax(unseen, 0);
        any |= unseen > 0;
    }
    return any;
}

bool textures_init(textures *set, const grid *nodes, const panel *cells, const float *cover,
                   const float *baseline_cover, arena *heap, error *err)
{
    *set = (textures){.nodes = *nodes};
    for (int shape = SHAPE_EVEN + 1; shape < SHAPES; shape++)
        set->shapes[shape] = ARENA_NEW(heap, float, grid_nodes(nodes));
    if (heap->failed)
        return FAIL_MEMORY(err);
    shape_wall(set, cells);
    bool unseen = shape_unseen(set, cover, baseline_cover);
    const texture_kind *table = baseline_cover ? CHANGE : GROUND;
    const char *spec = getenv(baseline_cover ? "TC" : "TG");
    if (spec) { // TUNE
        texture_kind *made = ARENA_NEW(heap, texture_kind, 12);
        table = made;
        for (int n, sh; sscanf(spec, "%d,%lf,%lf,%lf,%lf%n", &sh, &made->across_m, &made->down_m, &made->sd.median, &made->sd.spread, &n) == 5; spec += n, made++) {
            made->shape = sh; made->sd.most = 10; made->name = arena_text(heap, (char[]){'t', (char)('0' + (made - table)), 0});
        }
    }
    for (const texture_kind *kind = table; kind->name; kind++) {
        if (kind->shape == SHAPE_UNSEEN && !unseen)
            continue;
        set->kinds[set->count] = kind;
        if (!kernel_init(&set->kernels[set->count++], nodes, kind->across_m, kind->down_m, heap,
                         err))
            return false;
    }
    return true;
}

static bool shape_wet(textures *set, const double *slowness_ns_m, error *err)
{
    const double dry_ns_m = 5; /* oven-dry sand is a little slower */
    float *shape = set->shapes[SHAPE_WET];
    size_t count = grid_nodes(&set->nodes);
    double power = 0;
    for (size_t i = 0; i < count; i++)
        shape[i] = (float)pow(fmax(slowness_ns_m[i] - dry_ns_m, 0.5), 2 * T("WP", 1));
    if (!kernel_smooth(&set->nodes, T("WX", 1), T("WZ", 0.25), shape, err))
        return false;
    for (size_t i = 0; i < count; i++)
        power += shape[i] / (double)count;
    for (size_t i = 0; i < count; i++)
        shape[i] = (float)sqrt(shape[i] / power);
    return true;
}

static bool shape_edge(textures *set, const double *slowness_ns_m, error *err)
{
    float *shape = set->shapes[SHAPE_EDGE];
    size_t count = grid_nodes(&set->nodes);
    size_t nz = set->nodes.nz;
    double power = 1e-12;
    for (size_t i = 0; i < count; i++) {
        const double *here = slowness_ns_m + i;
        double down = pow(*here - here[i % nz > 0 ? -1 : 1], 2) + pow(*here - here[i % nz < nz - 1 ? 1 : -1], 2);
        double across = pow(*here - *(i < nz ? here + nz : here - nz), 2) + pow(*here - *(i + nz < count ? here + nz : here - nz), 2);
        shape[i] = (float)pow(down + T("EA", 1) * across, T("EP", 1));
    }
    if (!kernel_smooth(&set->nodes, T("EX", 1), T("EZ", 0.3), shape, err))
        return false;
    for (size_t i = 0; i < count; i++)
        shape[i] = (float)(sqrt(shape[i] / 2 + power) / set->nodes.step_m);
    return true;
}

static bool shape_front(textures *set, const double *step_ns_m, const float *step_variance,
                        const double *earlier_ns_m, error *err)
{
    float *shape = set->shapes[SHAPE_FRONT];
    size_t count = grid_nodes(&set->nodes);
    double persistence = T("FP", 0);
    double fv = T("FV", 0);
    for (size_t i = 0; i < count; i++) {
        double step = fabs(step_ns_m[i]);
        shape[i] =
            (float)(step * (step + persistence * fabs(earlier_ns_m[i])) + fv * step_variance[i]);
    }
    if (!kernel_smooth(&set->nodes, T("FX", 1), T("FZ", 0.4), shape, err))
        return false;
    for (size_t i = 0; i < count; i++)
        shape[i] = sqrtf(shape[i] + 1e-12F);
    return true;
}

bool textures_follow(textures *set, const double *slowness_ns_m, const double *step_ns_m,
                     const float *step_variance, const double *earlier_ns_m, error *err)
{
    if (earlier_ns_m) {
        if (!shape_front(set, step_ns_m, step_variance, earlier_ns_m, err) || !shape_edge(set, slowness_ns_m, err))
            return false;
        for (size_t i = 0; i < grid_nodes(&set->nodes); i++)
            set->shapes[SHAPE_EDGE][i] *= set->shapes[SHAPE_FRONT][i] / 3;
        return true;
    }
    return 0 ? 0 : shape_wet(set, slowness_ns_m, err) && shape_edge(set, slowness_ns_m, err);
}

symmetric textures_matrix(const textures *set, size_t k)
{
    return kernel_matrix(&set->kernels[k], set->shapes[set->kinds[k]->shape]);
}

typedef struct {
    const textures *set;
    const evidence_part *parts;
    float *block;
    size_t stride;
} addition;

WIDE static void add_task(void *context, size_t node, int worker)
{
    (void)worker;
    const addition *job = context;
    float *to = job->block + node * job->stride;
    for (size_t k = 0; k < job->set->count; k++) {
        symmetric texture = textures_matrix(job->set, k);
        const float *from = texture.row(texture.source, node);
        const float *scale = texture.scale;
        float weight = (float)job->parts[k].variance * (scale ? scale[node] : 1);
        for (size_t j = 0; j < texture.size; j++)
            to[j] += weight * from[j] * (scale ? scale[j] : 1);
    }
}

void textures_add(const textures *set, const evidence_part *parts, float *block, size_t stride,
                  pool *threads)
{
    addition job = {set, parts, NULL, stride};
    job.block = block;
    pool_run(threads, grid_nodes(&set->nodes), add_task, &job);
}
