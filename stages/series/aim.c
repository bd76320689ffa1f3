#include "series/aim.h"

#include "pilot/batches.h"
#include "sample/downhill.h"

#include <cblas.h>
#include <string.h>

enum { ROUNDS = 7, DRAWS = 16, MOST_SEARCH_STEPS = 4, STRIP = 32 };
static const float RENEWAL = 0.5F; /* of the averages, in each round */
static const float PROBE = 0.7F, NOISE_PROBE = 4;
static const double LEAST_GAIN = 1; /* in the log posterior */

/* A ground that is being averaged in. It has the guide's space and the solver of the same index. */
typedef struct {
    ray_paths rays;
    float *rate; /* of its slowness by its values */
} traced;

typedef struct {
    guide *map;
    guide_view origin;
    guide_view *views; /* for each worker */
    /* Averages over grounds: */
    float *slopes; /* [pick][node], of the weighted times by the values */
    float *values, *miss;
    /* The grounds that are added at once, at most one for each worker, and each one's share: */
    traced *grounds;
    size_t count;
    float share;
    const float *first_scores; /* NULL for the fitted ground */
    /* Workspaces: */
    float *along, *scores;
} aiming;

static void fade(size_t count, float *values)
{
    for (size_t i = 0; i < count; i++)
        values[i] *= 1 - RENEWAL;
}

static bool trace_ground(void *context, size_t index, int worker, error *err)
{
    (void)worker;
    const aiming *work = context;
    const guide *map = work->map;
    const pilot_linear *model = map->errors->model;
    const guide_space *space = &map->spaces[index];
    traced *ground = &work->grounds[index];
    if (work->first_scores)
        guide_ground(map, (int)index, &work->origin,
                     work->first_scores + index * map->family->terms);
    else
        memcpy(space->slowness_ns_m, model->slowness_ns_m, model->nodes * sizeof(float));
    for (size_t node = 0; node < model->nodes; node++) {
        ground->rate[node] = (float)guide_slope(map, node, space->slowness_ns_m[node]);
        space->values[node] = (float)guide_value(map, node, space->slowness_ns_m[node]);
    }
    misfit_solve(map->errors, (int)index, space->slowness_ns_m, &space->misses);
    return eikonal_trace(model->solvers[index], space->slowness_ns_m, space->misses.time_ns,
                         &ground->rays, err);
}

static void add_rays(void *context, size_t strip, int worker)
{
    (void)worker;
    const aiming *work = context;
    const misfit *errors = work->map->errors;
    const pilot_linear *model = errors->model;
    for (size_t i = strip * STRIP; i < (strip + 1) * STRIP && i < model->count; i++)
        for (const traced *each = work->grounds; each < work->grounds + work->count; each++) {
            const ray_paths *rays = &each->rays;
            float weight = work->share * errors->weight[i];
            for (size_t k = rays->start[i]; k < rays->start[i + 1]; k++)
                work->slopes[i * model->nodes + (size_t)rays->node[k]] +=
                    weight * rays->length_m[k] * each->rate[rays->node[k]];
        }
}

static bool add_grounds(aiming *work, error *err)
{
    const pilot_linear *model = work->map->errors->model;
    const method_input *input = model->task->input;
    if (!batches_run(input, (batch_loop){"preparing the chains", 0.3, work->count, 1}, trace_ground,
                     work, err))
        return false;
    pool_run(input->threads, (model->count + STRIP - 1) / STRIP, add_rays, work);
    for (size_t index = 0; index < work->count; index++) {
        const guide_space *space = &work->map->spaces[index];
        cblas_saxpy((int)model->nodes, work->share, space->values, 1, work->values, 1);
        cblas_saxpy((int)model->count, work->share, space->misses.miss, 1, work->miss, 1);
    }
    model->task->output->figures.forward_solves += 2 * (long)work->count;
    return true;
}

static void study_picks(void *context, size_t strip, int worker)
{
    const aiming *work = context;
    const series_family *family = work->map->family;
    const pilot_linear *model = work->map->errors->model;
    for (size_t i = strip * STRIP; i < (strip + 1) * STRIP && i < model->count; i++)
        family->study(family->context, worker, i, work->map->slopes + i * model->nodes);
}

static void linearise(aiming *work)
{
    guide *map = work->map;
    const pilot_linear *model = map->errors->model;
    size_t size = model->count * model->nodes;
    map->unit_ns = hypot(map->noise_ns, map->model_error_ns);
    float scale = (float)(1 / map->unit_ns);
    for (size_t i = 0; i < size; i++)
        map->slopes[i] = scale * work->slopes[i];
    memcpy(map->data, work->miss, model->count * sizeof *map->data);
    cblas_sgemv(CblasRowMajor, CblasNoTrans, (int)model->count, (int)model->nodes, 1, map->slopes,
                (int)model->nodes, work->values, 1, scale, map->data, 1);
    misfit_whiten(map->errors, map->unit_ns * map->unit_ns, map->data, work->along);
    misfit_whiten_slopes(map->errors, map->unit_ns * map->unit_ns, map->slopes, work->along);
    pool_run(model->task->input->threads, (model->count + STRIP - 1) / STRIP, study_picks, work);
    if (map->family->studied)
        map->family->studied(map->family->context);
}

/* Less the log posterior of the leading coordinates, if the picks were linear. */
static double surprise(void *context, int worker, const float *leading)
{
    const aiming *work = context;
    const guide *map = work->map;
    const guide_space *space = &map->spaces[worker];
    guide_view *view = &work->views[worker];
    double log_prior = guide_look(map, worker, leading, view);
    if (log_prior <= WALK_OUTSIDE)
        return INFINITY;
    size_t count = map->errors->model->count;
    float *miss = memcpy(space->misses.miss, map->data, count * sizeof *miss);
    cblas_sgemv(CblasRowMajor, CblasTrans, (int)map->family->terms, (int)count, -1, space->slopes,
                (int)count, view->mean, 1, 1, miss, 1);
    double squares = -2 * log_standard_normal(miss, count) * map->unit_ns * map->unit_ns;
    return -(log_prior + view->log_jacobian + log_standard_normal(view->mean, map->family->terms) +
             misfit_log_likelihood(map->errors, view->variance_ns2, squares));
}

static bool recentre(aiming *work, error *err)
{
    downhill search = {guide_leading(work->map), surprise, work, {NOISE_PROBE}, LEAST_GAIN,
                       MOST_SEARCH_STEPS};
    for (size_t k = 1; k < search.size; k++)
        search.probe[k] = PROBE;
    float leading[MOST_HYPERS + 1] = {0};
    downhill_search(&search, work->map->errors->model->task->input->threads, leading);
    guide_recentre(work->map, leading);
    return guide_look_at_origin(work->map, &work->origin, err);
}

/* The draws come in opposite pairs, so that their mean is the guide's. */
static bool renew_averages(aiming *work, random_stream *stream, error *err)
{
    const pilot_linear *model = work->map->errors->model;
    size_t terms = work->map->family->terms;
    size_t workers = (size_t)pool_size(model->task->input->threads);
    fade(model->count * model->nodes, work->slopes);
    fade(model->nodes, work->values);
    fade(model->count, work->miss);
    for (size_t i = 0; i < DRAWS * terms; i++)
        work->scores[i] = i / terms % 2 ? -work->scores[i - terms] : (float)random_normal(stream);
    work->share = RENEWAL / DRAWS;
    for (size_t first = 0; first < DRAWS; first += workers) {
        work->first_scores = work->scores + first * terms;
        work->count = DRAWS - first < workers ? DRAWS - first : workers;
        if (!add_grounds(work, err))
            return false;
    }
    return true;
}

static bool allocate(aiming *work, arena *heap)
{
    const guide *map = work->map;
    const pilot_linear *model = map->errors->model;
    size_t workers = (size_t)pool_size(model->task->input->threads);
    work->origin = guide_view_new(map, heap);
    work->views = ARENA_NEW(heap, guide_view, workers);
    work->grounds = ARENA_NEW(heap, traced, workers);
    for (size_t worker = 0; !heap->failed && worker < workers; worker++) {
        work->views[worker] = guide_view_new(map, heap);
        work->grounds[worker].rate = ARENA_NEW(heap, float, model->nodes);
    }
    work->slopes = ARENA_NEW(heap, float, (model->count * model->nodes));
    work->values = ARENA_NEW(heap, float, model->nodes);
    work->miss = ARENA_NEW(heap, float, model->count);
    work->along = ARENA_NEW(heap, float, (map->errors->rank * model->nodes));
    work->scores = ARENA_NEW(heap, float, (DRAWS * map->family->terms));
    return !heap->failed;
}

bool guide_aim(guide *map, error *err)
{
    const pilot_problem *task = map->errors->model->task;
    arena heap = {0};
    aiming work = {map, .count = 1, .share = 1};
    bool done = allocate(&work, &heap) ? add_grounds(&work, err) : FAIL_MEMORY(err);
    random_stream stream = random_start(task->seed, SEED_ROUGHNESS);
    for (int round = 0; done && round < ROUNDS; round++) {
        done = progress_report(task->input->watcher, "preparing the chains",
                               0.3 + 0.2 * round / ROUNDS, err) &&
               (round == 0 || renew_averages(&work, &stream, err));
        if (done)
            linearise(&work);
        done = done && recentre(&work, err);
    }
    arena_free(&heap);
    map->aimed = true;
    return done;
}
