#include "sirt/sirt.h"

#include "core/arena.h"
#include "core/clamp.h"
#include "core/random.h"
#include "sirt/straight.h"
#include "sirt/suspects.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <string.h>

enum {
    PASSES = 2, /* each ends with a verdict on every pick */
    ITERATIONS = 20,
    MOST_PIECES = 1000000, /* a larger survey is imaged from a sample of its rays */
};

static const double LEAST_NS_M = 1 / LIGHT_M_PER_NS;
static const double MOST_NS_M = 10 / LIGHT_M_PER_NS; /* slower than water */

/* A value for each corner of a cell, in the order of a grid_stencil. */
typedef float corners __attribute__((vector_size(4 * sizeof(float)), aligned(4)));

/* A ray is cut into equal pieces, each read at its middle. */
typedef struct {
    int cell; /* its first node */
    corners weight;
} piece;

typedef struct {
    const grid *nodes;
    const survey *picks;
    size_t *start; /* pick i owns pieces start[i] to start[i + 1] - 1: none if not sampled */
    piece *pieces;
    piece *spare;            /* room for any one ray */
    corners *image, *shares; /* for each cell: its slowness, and what rays have spread on it */
    float *update, *cover;   /* for each node */
    double *apparent_ns_m;   /* for each pick, along a straight ray */
    double *miss_ns, *sorted;
    bool *screened; /* the picks that may be kept */
    int *queue;
} tomogram;

static size_t piece_count(const grid *nodes, const pick *ray)
{
    return (size_t)fmin(pick_distance_m(ray) / nodes->step_m, nodes->nx + nodes->nz) + 1;
}

static size_t cut_ray(const grid *nodes, const pick *ray, piece *pieces)
{
    size_t count = piece_count(nodes, ray);
    for (size_t i = 0; i < count; i++) {
        grid_stencil at = straight_locate(nodes, ray, ((double)i + 0.5) / (double)count);
        pieces[i].cell = at.node[0];
        for (int k = 0; k < 4; k++)
            pieces[i].weight[k] = (float)at.weight[k];
    }
    return count;
}

static void choose_rays(tomogram *work)
{
    const survey *picks = work->picks;
    double total = 0;
    for (size_t i = 0; i < picks->count; i++)
        total += (double)piece_count(work->nodes, &picks->picks[i]);
    random_stream stream = random_start(0, 0);
    for (size_t i = 0; i < picks->count; i++) {
        bool chosen = random_uniform(&stream) * total < MOST_PIECES;
        work->start[i + 1] =
            work->start[i] + (chosen ? piece_count(work->nodes, &picks->picks[i]) : 0);
    }
}

static bool tomogram_start(tomogram *work, arena *heap)
{
    const grid *nodes = work->nodes;
    size_t count = work->picks->count;
    work->start = ARENA_NEW(heap, size_t, count + 1);
    work->spare = ARENA_NEW(heap, piece, (size_t)nodes->nx + (size_t)nodes->nz + 1);
    work->image = ARENA_NEW(heap, corners, grid_nodes(nodes));
    work->shares = ARENA_NEW(heap, corners, grid_nodes(nodes));
    work->update = ARENA_NEW(heap, float, grid_nodes(nodes));
    work->cover = ARENA_NEW(heap, float, grid_nodes(nodes));
    work->queue = ARENA_NEW(heap, int, grid_nodes(nodes));
    work->apparent_ns_m = ARENA_NEW(heap, double, count);
    work->miss_ns = ARENA_NEW(heap, double, count);
    work->sorted = ARENA_NEW(heap, double, count);
    work->screened = ARENA_NEW(heap, bool, count);
    if (heap->failed)
        return false;
    choose_rays(work);
    work->pieces = ARENA_NEW(heap, piece, work->start[count]);
    for (size_t i = 0; work->pieces && i < count; i++)
        if (work->start[i + 1] > work->start[i])
            cut_ray(nodes, &work->picks->picks[i], work->pieces + work->start[i]);
    return !heap->failed;
}

/* The image holds each node four times, so that a piece reads its cell as one vector. */
static void copy_to_cells(tomogram *work, const float *slowness_ns_m)
{
    size_t nz = (size_t)work->nodes->nz;
    for (size_t cell = 0; cell + nz + 1 < grid_nodes(work->nodes); cell++) {
        const float *at = slowness_ns_m + cell;
        work->image[cell] = (corners){at[0], at[1], at[nz], at[nz + 1]};
    }
}

/* The transpose, which leaves the shares empty. */
static void collect_shares(tomogram *work, float *sums)
{
    size_t nz = (size_t)work->nodes->nz;
    size_t count = grid_nodes(work->nodes);
    const corners *shares = work->shares;
    for (size_t node = 0; node < count; node++)
        sums[node] = shares[node][0] + (node > 0 ? shares[node - 1][1] : 0) +
                     (node >= nz ? shares[node - nz][2] : 0) +
                     (node > nz ? shares[node - nz - 1][3] : 0);
    memset(work->shares, 0, count * sizeof *shares);
}

static double mean_along(const piece *pieces, size_t count, const corners *image)
{
    corners sum = {0};
    for (const piece *each = pieces; each < pieces + count; each++)
        sum += each->weight * image[each->cell];
    return ((sum[0] + sum[1]) + (sum[2] + sum[3])) / (double)count;
}

static void spread_along(const piece *pieces, size_t count, float amount, corners *shares)
{
    for (const piece *each = pieces; each < pieces + count; each++)
        shares[each->cell] += amount * each->weight;
}

static float physical(double slowness_ns_m)
{
    return (float)clamped(slowness_ns_m, LEAST_NS_M, MOST_NS_M);
}

/* Returns their median. */
static float find_apparent_slowness(tomogram *work)
{
    const survey *picks = work->picks;
    for (size_t i = 0; i < picks->count; i++)
        work->apparent_ns_m[i] = picks->picks[i].time_ns / pick_distance_m(&picks->picks[i]);
    memcpy(work->sorted, work->apparent_ns_m, picks->count * sizeof *work->sorted);
    return physical(gsl_stats_median(work->sorted, 1, picks->count));
}

static size_t pieces_of(const tomogram *work, size_t index)
{
    return work->start[index + 1] - work->start[index];
}

static void find_cover(tomogram *work, const bool *kept)
{
    for (size_t i = 0; i < work->picks->count; i++)
        if (kept[i])
            spread_along(work->pieces + work->start[i], pieces_of(work, i), 1, work->shares);
    collect_shares(work, work->cover);
}

/* Each node moves by the mean of the corrections that its rays ask for. */
static void iterate(tomogram *work, const bool *kept, float *slowness_ns_m)
{
    copy_to_cells(work, slowness_ns_m);
    for (size_t i = 0; i < work->picks->count; i++) {
        const piece *pieces = work->pieces + work->start[i];
        size_t count = pieces_of(work, i);
        if (!kept[i] || count == 0)
            continue;
        double miss_ns_m = work->apparent_ns_m[i] - mean_along(pieces, count, work->image);
        spread_along(pieces, count, (float)miss_ns_m, work->shares);
    }
    collect_shares(work, work->update);
    for (size_t node = 0; node < grid_nodes(work->nodes); node++)
        if (work->cover[node] > 0)
            slowness_ns_m[node] =
                physical(slowness_ns_m[node] + work->update[node] / work->cover[node]);
}

/* Breadth first, so that each node without rays copies one of the nearest that has some. */
static void fill_unreached(tomogram *work, float *slowness_ns_m)
{
    int nz = work->nodes->nz;
    int node_count = (int)grid_nodes(work->nodes);
    int queued = 0;
    for (int node = 0; node < node_count; node++)
        if (work->cover[node] > 0)
            work->queue[queued++] = node;
    for (int next = 0; next < queued; next++) {
        int node = work->queue[next];
        int around[4] = {node - nz, node + nz, node % nz > 0 ? node - 1 : -1,
                         node % nz < nz - 1 ? node + 1 : -1};
        for (int k = 0; k < 4; k++) {
            if (around[k] < 0 || around[k] >= node_count || work->cover[around[k]] > 0)
                continue;
            slowness_ns_m[around[k]] = slowness_ns_m[node];
            work->cover[around[k]] = 1;
            work->queue[queued++] = around[k];
        }
    }
}

/* Of every pick, sampled or not. */
static void find_misses(tomogram *work, const float *slowness_ns_m)
{
    const survey *picks = work->picks;
    copy_to_cells(work, slowness_ns_m);
    for (size_t i = 0; i < picks->count; i++) {
        const pick *ray = &picks->picks[i];
        bool cut = pieces_of(work, i) > 0;
        size_t count = cut ? pieces_of(work, i) : cut_ray(work->nodes, ray, work->spare);
        double mean_ns_m =
            mean_along(cut ? work->pieces + work->start[i] : work->spare, count, work->image);
        work->miss_ns[i] = ray->time_ns - pick_distance_m(ray) * mean_ns_m;
    }
}

static void reconstruct(tomogram *work, float *slowness_ns_m, bool *kept)
{
    size_t node_count = grid_nodes(work->nodes);
    float typical_ns_m = find_apparent_slowness(work);
    suspects_screen(work->apparent_ns_m, work->picks->count, work->screened);
    memcpy(kept, work->screened, work->picks->count * sizeof *kept);
    for (int pass = 0; pass < PASSES; pass++) {
        for (size_t node = 0; node < node_count; node++)
            slowness_ns_m[node] = typical_ns_m;
        find_cover(work, kept);
        for (int iteration = 0; iteration < ITERATIONS; iteration++)
            iterate(work, kept, slowness_ns_m);
        fill_unreached(work, slowness_ns_m);
        find_misses(work, slowness_ns_m);
        memcpy(kept, work->screened, work->picks->count * sizeof *kept);
        suspects_judge(work->picks, work->miss_ns, work->sorted, kept);
    }
}

bool sirt_invert(const grid *nodes, const survey *picks, float *slowness_ns_m, bool *kept,
                 error *err)
{
    if (picks->count == 0)
        return FAIL(err, ERROR_INPUT, "the survey has no picks");
    arena heap = {0};
    tomogram work = {.nodes = nodes, .picks = picks};
    bool ok = tomogram_start(&work, &heap);
    if (ok)
        reconstruct(&work, slowness_ns_m, kept);
    arena_free(&heap);
    return ok || FAIL_MEMORY(err);
}
