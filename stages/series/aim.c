#include "series/aim.h"

#include <gsl/gsl_cblas.h> /* the minimiser brings it in, and it clashes with cblas.h */
#include <gsl/gsl_multimin.h>
#include <string.h>

enum { ROUNDS = 7, DRAWS = 16, MOST_SEARCH_STEPS = 40 };
static const float RENEWAL = 0.5F; /* of the averages, in each round */
static const double SEARCH_STEP = 1, NOISE_SEARCH_STEP = 4, SEARCH_TOLERANCE = 0.4;

typedef struct {
    guide *map;
    guide_view view;
    /* Averages over grounds: */
    float *slopes; /* [pick][node], of the weighted times by the values */
    float *values, *miss;
    /* Workspaces: */
    float *white, *along, *rate, *scores;
} aiming;

static void fade(size_t count, float *values, float share)
{
    for (size_t i = 0; i < count; i++)
        values[i] *= 1 - share;
}

/* Adds `share` of the ground in the first worker's space to the averages. */
static bool add_ground(const aiming *work, float share, error *err)
{
    const misfit *errors = work->map->errors;
    const pilot_linear *model = errors->model;
    const guide_space *space = &work->map->spaces[0];
    ray_paths rays;
    if (!eikonal_trace(model->solvers[0], space->slowness_ns_m, space->misses.miss, &rays, err))
        return false;
    for (size_t node = 0; node < model->nodes; node++) {
        work->rate[node] = share * (float)guide_slope(work->map, node, space->slowness_ns_m[node]);
        work->values[node] +=
            share * (float)guide_value(work->map, node, space->slowness_ns_m[node]);
    }
    misfit_solve(errors, 0, space->slowness_ns_m, &space->misses);
    for (size_t i = 0; i < model->count; i++) {
        work->miss[i] += share * space->misses.miss[i];
        for (size_t k = rays.start[i]; k < rays.start[i + 1]; k++)
            work->slopes[i * model->nodes + (size_t)rays.node[k]] +=
                errors->weight[i] * rays.length_m[k] * work->rate[rays.node[k]];
    }
    model->task->output->figures.forward_solves += 2;
    return true;
}

static void linearise(const aiming *work)
{
    guide *map = work->map;
    const pilot_linear *model = map->errors->model;
    size_t size = model->count * model->nodes;
    map->unit_ns = hypot(map->noise_ns, map->model_error_ns);
    float scale = (float)(1 / map->unit_ns);
    for (size_t i = 0; i < size; i++)
        work->white[i] = scale * work->slopes[i];
    memcpy(map->data, work->miss, model->count * sizeof *map->data);
    cblas_sgemv(CblasRowMajor, CblasNoTrans, (int)model->count, (int)model->nodes, 1, work->white,
                (int)model->nodes, work->values, 1, scale, map->data, 1);
    misfit_whiten(map->errors, map->unit_ns * map->unit_ns, 1, map->data, work->along);
    misfit_whiten(map->errors, map->unit_ns * map->unit_ns, model->nodes, work->white, work->along);
    map->family->study(map->family->context, work->white);
}

static void take_leading(const gsl_vector *from, float *leading)
{
    for (size_t k = 0; k < from->size; k++)
        leading[k] = (float)gsl_vector_get(from, k);
}

/* Less the log posterior of the leading coordinates, if the picks were linear. */
static double surprise(const gsl_vector *place, void *context)
{
    aiming *work = context;
    const guide *map = work->map;
    const guide_space *space = &map->spaces[0];
    float leading[MOST_HYPERS + 1];
    take_leading(place, leading);
    double log_prior = guide_look(map, 0, leading, &work->view);
    if (log_prior <= WALK_OUTSIDE)
        return fmin(-log_prior, GSL_FLT_MAX);
    size_t count = map->errors->model->count;
    float *miss = memcpy(space->misses.miss, map->data, count * sizeof *miss);
    cblas_sgemv(CblasRowMajor, CblasTrans, (int)map->family->terms, (int)count, -1, space->slopes,
                (int)count, work->view.mean, 1, 1, miss, 1);
    double squares = -2 * log_standard_normal(miss, count) * map->unit_ns * map->unit_ns;
    return -(log_prior + work->view.log_jacobian +
             log_standard_normal(work->view.mean, map->family->terms) +
             misfit_log_likelihood(map->errors, work->view.variance_ns2, squares));
}

static bool recentre(aiming *work, error *err)
{
    size_t size = guide_leading(work->map);
    double origin[MOST_HYPERS + 1] = {0};
    double steps[MOST_HYPERS + 1];
    for (size_t k = 0; k < size; k++)
        steps[k] = k == 0 ? NOISE_SEARCH_STEP : SEARCH_STEP;
    gsl_vector_view from = gsl_vector_view_array(origin, size);
    gsl_vector_view by = gsl_vector_view_array(steps, size);
    gsl_multimin_function cost = {surprise, size, work};
    gsl_multimin_fminimizer *search =
        gsl_multimin_fminimizer_alloc(gsl_multimin_fminimizer_nmsimplex2, size);
    if (!search)
        return FAIL_MEMORY(err);
    bool going = gsl_multimin_fminimizer_set(search, &cost, &from.vector, &by.vector) == 0;
    for (int step = 0; going && step < MOST_SEARCH_STEPS; step++)
        going = gsl_multimin_fminimizer_iterate(search) == 0 && search->size > SEARCH_TOLERANCE;
    float leading[MOST_HYPERS + 1] = {0};
    take_leading(search->x, leading);
    gsl_multimin_fminimizer_free(search);
    guide_recentre(work->map, leading);
    return guide_look(work->map, 0, (const float[MOST_HYPERS + 1]){0}, &work->view) >
               WALK_OUTSIDE ||
           FAIL(err, ERROR_NUMERIC, "no ground of this form comes near the picks");
}

/* The draws come in opposite pairs, so that their mean is the guide's. */
static bool renew_averages(const aiming *work, random_stream *stream, error *err)
{
    const pilot_linear *model = work->map->errors->model;
    fade(model->count * model->nodes, work->slopes, RENEWAL);
    fade(model->nodes, work->values, RENEWAL);
    fade(model->count, work->miss, RENEWAL);
    for (int draw = 0; draw < DRAWS; draw++) {
        for (size_t k = 0; k < work->map->family->terms; k++)
            work->scores[k] = draw % 2 ? -work->scores[k] : (float)random_normal(stream);
        guide_ground(work->map, 0, &work->view, work->scores);
        if (!add_ground(work, RENEWAL / DRAWS, err))
            return false;
    }
    return true;
}

bool guide_aim(guide *map, error *err)
{
    const pilot_linear *model = map->errors->model;
    const pilot_problem *task = model->task;
    arena heap = {0};
    aiming work = {map,
                   guide_view_new(map),
                   ARENA_NEW(&heap, float, (model->count * model->nodes)),
                   ARENA_NEW(&heap, float, model->nodes),
                   ARENA_NEW(&heap, float, model->count),
                   ARENA_NEW(&heap, float, (model->count * model->nodes)),
                   ARENA_NEW(&heap, float, (map->errors->rank * model->nodes)),
                   ARENA_NEW(&heap, float, model->nodes),
                   ARENA_NEW(&heap, float, map->family->terms)};
    memcpy(map->spaces[0].slowness_ns_m, model->slowness_ns_m, model->nodes * sizeof(float));
    bool done = heap.failed || task->heap.failed ? FAIL_MEMORY(err) : add_ground(&work, 1, err);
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
