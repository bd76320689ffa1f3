#include "series/detail.h"

#include "core/dense.h"
#include "pilot/batches.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

enum { BLOCK = 32, SHARE = 4, STRIP = 96 }; /* members, blocks and nodes */
/* Of the sill. A term that could match a simulation only far beyond its prior does not count. */
static const double RIDGE = 0.1;
static const float ROUNDING = 1e-3F; /* of a diagonal, so that single precision can factor it */

/* All in the units of the simulation. */
typedef struct {
    const guide *map;
    guide_view origin;
    sgs_path path;
    sgs_kriging *kriging;
    float *per_value; /* for each node */
    float *patterns;  /* [term][node] */
    float *overlap;   /* Cholesky's factor of their products */
    float *mistaken;  /* [term][node]: the terms' response to the ground, through the picks */
    float *seen;      /* [node][pick]: the whitened times' response to the simulation's scores */
    float *scatter;   /* Cholesky's factor of their covariance */
    float *blocks;    /* for each worker: fields[BLOCK][node], then as many rows to solve for */
} detailer;

static size_t block_size(const guide *map)
{
    const pilot_linear *model = map->errors->model;
    return BLOCK * (model->nodes + model->count + map->family->terms);
}

static void find_pattern(void *context, size_t term, int worker)
{
    const detailer *work = context;
    const series_family *family = work->map->family;
    size_t nodes = work->map->errors->model->nodes;
    float *terms = memset(work->map->spaces[worker].terms, 0, family->terms * sizeof *terms);
    float *pattern = work->patterns + term * nodes;
    terms[term] = 1;
    family->sum(family->context, worker, work->origin.form, terms, pattern);
    for (size_t node = 0; node < nodes; node++)
        pattern[node] *= work->per_value[node];
}

/* All but the division by the terms' precision. The origin's design is in the first space. */
static void find_response(void *context, size_t strip, int worker)
{
    (void)worker;
    const detailer *work = context;
    const guide *map = work->map;
    size_t nodes = map->errors->model->nodes;
    int count = (int)map->errors->model->count;
    size_t first = strip * STRIP;
    size_t width = nodes - first < STRIP ? nodes - first : STRIP;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)map->family->terms, (int)width,
                count, guide_gain(map, &work->origin), map->spaces[0].slopes, count,
                map->slopes + first, (int)nodes, 0, work->mistaken + first, (int)nodes);
    for (size_t term = 0; term < map->family->terms; term++)
        for (size_t node = first; node < first + width; node++)
            work->mistaken[term * nodes + node] /= work->per_value[node];
}

static bool factor_overlap(const detailer *work)
{
    const pilot_linear *model = work->map->errors->model;
    int terms = (int)work->map->family->terms;
    cblas_ssyrk(CblasColMajor, CblasLower, CblasTrans, terms, (int)model->nodes, 1, work->patterns,
                (int)model->nodes, 0, work->overlap, terms);
    for (int k = 0; k < terms; k++)
        work->overlap[k * terms + k] +=
            ROUNDING * work->overlap[k * terms + k] + (float)(RIDGE * model->sill);
    return LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', terms, work->overlap, terms) == 0;
}

static bool factor_scatter(const detailer *work)
{
    const pilot_linear *model = work->map->errors->model;
    pool *threads = model->task->input->threads;
    size_t count = model->count;
    for (size_t node = 0; node < model->nodes; node++)
        cblas_saxpy((int)count, 1 / work->per_value[node], work->map->slopes + node,
                    (int)model->nodes, work->seen + node * count, 1);
    sgs_adjoint(&work->path, work->kriging, count, work->seen);
    cblas_sscal((int)count, (float)sqrt(model->sill), work->seen, 1);
    dense_add_gram(count, work->scatter, 1, model->nodes, work->seen, threads);
    for (size_t i = 0; i < count; i++)
        work->scatter[i * count + i] += ROUNDING * work->scatter[i * count + i] + 1;
    return dense_factor(count, work->scatter, threads);
}

static bool prepare(detailer *work, error *err)
{
    const guide *map = work->map;
    const pilot_linear *model = map->errors->model;
    pool *threads = model->task->input->threads;
    sgs_krige(&work->path, model->range_m, model->sill, work->kriging, threads);
    for (size_t node = 0; node < model->nodes; node++)
        work->per_value[node] =
            (float)guide_slope(map, node, model->slowness_ns_m[node]) / model->scale_ns_m[node];
    if (!guide_look_at_origin(map, &work->origin, err))
        return false;
    pool_run(threads, map->family->terms, find_pattern, work);
    pool_run(threads, (model->nodes + STRIP - 1) / STRIP, find_response, work);
    return (factor_overlap(work) && factor_scatter(work)) ||
           FAIL(err, ERROR_NUMERIC, "the fine detail cannot be told from the series");
}

/* Draws of the simulation's posterior, about its mean (Matheron's rule). */
static void simulate_block(const detailer *work, size_t block, float *fields, float *misses)
{
    const pilot_linear *model = work->map->errors->model;
    int nodes = (int)model->nodes;
    int count = (int)model->count;
    random_stream stream = random_start(random_derive(model->task->seed, SEED_DETAIL), block);
    for (int i = 0; i < BLOCK * nodes; i++)
        fields[i] = (float)random_normal(&stream);
    for (int i = 0; i < BLOCK * count; i++)
        misses[i] = (float)random_normal(&stream);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, BLOCK, count, nodes, 1, fields, nodes,
                work->seen, count, 1, misses, count);
    LAPACKE_spotrs_work(LAPACK_COL_MAJOR, 'U', count, BLOCK, work->scatter, count, misses, count);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, BLOCK, nodes, count, -1, misses, count,
                work->seen, count, 1, fields, nodes);
    for (float *field = fields; field < fields + BLOCK * model->nodes; field += nodes) {
        field[0] *= (float)sqrt(model->sill);
        sgs_simulate(&work->path, work->kriging, field);
    }
}

/* Takes from each field the series whose terms solve: factor x factor' x terms = rows x field. */
static void remove_series(const detailer *work, const float *rows, const float *factor,
                          float *fields, float *sizes)
{
    int terms = (int)work->map->family->terms;
    int nodes = (int)work->map->errors->model->nodes;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, BLOCK, terms, nodes, 1, fields, nodes,
                rows, nodes, 0, sizes, terms);
    LAPACKE_spotrs_work(LAPACK_COL_MAJOR, 'L', terms, BLOCK, factor, terms, sizes, terms);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, BLOCK, nodes, terms, -1, sizes, terms,
                work->patterns, nodes, 1, fields, nodes);
}

static bool detail_block(void *context, size_t block, int worker, error *err)
{
    (void)err;
    const detailer *work = context;
    const pilot_linear *model = work->map->errors->model;
    const ensemble *ground = &model->task->output->ground;
    float *fields = work->blocks + (size_t)worker * block_size(work->map);
    float *rows = fields + BLOCK * model->nodes;
    simulate_block(work, block, fields, rows);
    remove_series(work, work->patterns, work->overlap, fields, rows);
    remove_series(work, work->mistaken, work->origin.factor, fields, rows);
    for (size_t k = 0; k < BLOCK && block * BLOCK + k < ground->members; k++) {
        float *member = ground->slowness_ns_m + (block * BLOCK + k) * model->nodes;
        for (size_t node = 0; node < model->nodes; node++)
            member[node] = no_faster_than_air(member[node] + model->scale_ns_m[node] *
                                                                 fields[k * model->nodes + node]);
    }
    return true;
}

bool detail_add(const guide *map, error *err)
{
    const pilot_linear *model = map->errors->model;
    const pilot_problem *task = model->task;
    size_t terms = map->family->terms;
    size_t workers = (size_t)pool_size(task->input->threads);
    size_t blocks = (task->output->ground.members + BLOCK - 1) / BLOCK;
    arena heap = {0};
    detailer work = {map,
                     guide_view_new(map, &heap),
                     .kriging = ARENA_NEW(&heap, sgs_kriging, model->nodes),
                     .per_value = ARENA_NEW(&heap, float, model->nodes),
                     .patterns = ARENA_NEW(&heap, float, (terms * model->nodes)),
                     .overlap = ARENA_NEW(&heap, float, (terms * terms)),
                     .mistaken = ARENA_NEW(&heap, float, (terms * model->nodes)),
                     .seen = ARENA_NEW(&heap, float, (model->nodes * model->count)),
                     .scatter = ARENA_NEW(&heap, float, (model->count * model->count)),
                     .blocks = ARENA_NEW(&heap, float, (workers * block_size(map)))};
    /* The simulations are free of the pilot points: they start from the first node alone. */
    bool done = sgs_plan(&task->nodes, &(int){0}, 1, task->path.anisotropy,
                         random_derive(task->seed, SEED_PATH), &heap, &work.path) ||
                FAIL_MEMORY(err);
    done = done && prepare(&work, err) &&
           batches_run(task->input, (batch_loop){"sampling", 1, blocks, SHARE}, detail_block, &work,
                       err);
    arena_free(&heap);
    return done;
}
