#include "series/guide.h"

#include <cblas.h>
#include <lapacke.h>
#include <string.h>

static const double HYPER_UNIT = 0.5; /* of a hyperparameter's score: picks tell something of it */
static const double MOST_NOISE_NS = 20;
/* A noise outside its prior must score worse than any ground outside its limits. Otherwise a chain
 * that starts among such grounds flees there, where nothing holds its ground, and never returns. */
static const double BEYOND_ANY_GROUND = 1e9;
static const double FASTEST_NS_M = 1 / LIGHT_M_PER_NS, SLOWEST_NS_M = 20 / LIGHT_M_PER_NS;

/* The sd of the logarithm of a noise that so many picks give. */
static double noise_unit(const guide *map)
{
    return 1 / sqrt(2 * (double)map->errors->kept);
}

/* The noise's prior is uniform in the logarithm, between these. */
static double least_noise_ns(const guide *map)
{
    return map->errors->model->task->input->errors->noise_floor_ns;
}

static double most_noise_ns(const guide *map)
{
    return fmax(MOST_NOISE_NS, 10 * least_noise_ns(map));
}

void guide_recentre(guide *map, const float *leading)
{
    double margin = exp(noise_unit(map));
    map->noise_ns *= exp(noise_unit(map) * leading[0]);
    map->noise_ns =
        fmin(fmax(map->noise_ns, least_noise_ns(map) * margin), most_noise_ns(map) / margin);
    for (size_t k = 0; k < map->family->hypers; k++)
        map->scores[k] += HYPER_UNIT * leading[k + 1];
}

bool guide_start(const series_family *family, const misfit *errors, double model_error_ns,
                 guide *map, error *err)
{
    const pilot_linear *model = errors->model;
    arena *heap = &model->task->heap;
    size_t workers = (size_t)pool_size(model->task->input->threads);
    *map = (guide){family, errors, model_error_ns, .noise_ns = sqrt(model->noise_ns2)};
    map->slopes = ARENA_NEW(heap, float, (model->count * model->nodes));
    map->data = ARENA_NEW(heap, float, model->count);
    map->spaces = ARENA_NEW(heap, guide_space, workers);
    for (size_t worker = 0; map->spaces && worker < workers; worker++)
        map->spaces[worker] = (guide_space){ARENA_NEW(heap, float, (family->terms * model->count)),
                                            ARENA_NEW(heap, float, family->terms),
                                            ARENA_NEW(heap, float, model->nodes),
                                            ARENA_NEW(heap, float, model->nodes),
                                            ARENA_NEW(heap, float, model->nodes),
                                            ARENA_NEW(heap, float, model->nodes),
                                            misfit_space_new(errors)};
    guide_recentre(map, (const float[MOST_HYPERS + 1]){0});
    return !heap->failed || FAIL_MEMORY(err);
}

guide_view guide_view_new(const guide *map, arena *heap)
{
    size_t terms = map->family->terms;
    return (guide_view){.form = ARENA_NEW(heap, float, map->family->form_size),
                        .mean = ARENA_NEW(heap, float, terms),
                        .factor = ARENA_NEW(heap, float, (terms * terms))};
}

/* Very sharp picks are beyond single precision, and then the diagonal is raised until it serves. */
static bool factor_precision(const guide *map, const float *slopes, float gain, float *factor)
{
    int terms = (int)map->family->terms;
    int count = (int)map->errors->model->count;
    for (int digits = 6; digits >= 0; digits--) {
        float raise = 1 + powf(10, (float)-digits);
        cblas_ssyrk(CblasColMajor, CblasLower, CblasTrans, terms, count, gain, slopes, count, 0,
                    factor, terms);
        for (int k = 0; k < terms; k++)
            factor[k * terms + k] = raise * factor[k * terms + k] + 1;
        if (LAPACKE_spotrf_work(LAPACK_COL_MAJOR, 'L', terms, factor, terms) == 0)
            return true;
    }
    return false;
}

float guide_gain(const guide *map, const guide_view *view)
{
    double variance_ns2 =
        map->aimed ? pow(hypot(map->noise_ns, map->model_error_ns), 2) : view->variance_ns2;
    return (float)(map->unit_ns * map->unit_ns / variance_ns2);
}

static bool solve_linear(const guide *map, float *slopes, guide_view *view)
{
    const series_family *family = map->family;
    int terms = (int)family->terms;
    int count = (int)map->errors->model->count;
    float gain = guide_gain(map, view);
    family->design(family->context, view->form, slopes);
    if (!factor_precision(map, slopes, gain, view->factor))
        return false;
    cblas_sgemv(CblasRowMajor, CblasNoTrans, terms, count, gain, slopes, count, map->data, 1, 0,
                view->mean, 1);
    LAPACKE_spotrs_work(LAPACK_COL_MAJOR, 'L', terms, 1, view->factor, terms, view->mean, terms);
    view->log_jacobian = 0;
    for (int k = 0; k < terms; k++)
        view->log_jacobian -= log(view->factor[k * terms + k]);
    return true;
}

double guide_look(const guide *map, int worker, const float *leading, guide_view *view)
{
    const series_family *family = map->family;
    double noise_ns = map->noise_ns * exp(noise_unit(map) * leading[0]);
    double excess = fmax(log(least_noise_ns(map) / noise_ns), log(noise_ns / most_noise_ns(map)));
    if (excess > 0)
        return WALK_OUTSIDE * BEYOND_ANY_GROUND * (1 + excess);
    bool same = map->aimed && view->known &&
                memcmp(view->leading + 1, leading + 1, family->hypers * sizeof *leading) == 0;
    memcpy(view->leading, leading, guide_leading(map) * sizeof *leading);
    view->noise_ns = noise_ns;
    view->variance_ns2 = noise_ns * noise_ns + map->model_error_ns * map->model_error_ns;
    view->log_prior = 0;
    for (size_t k = 0; k < family->hypers; k++) {
        double score = map->scores[k] + HYPER_UNIT * leading[k + 1];
        view->hyper[k] = hyperprior_value(&family->priors[k], score);
        view->log_prior -= score * score / 2;
    }
    if (same)
        return view->log_prior;
    if (family->shape)
        family->shape(family->context, worker, view->hyper, view->form);
    view->known = solve_linear(map, map->spaces[worker].slopes, view);
    return view->known ? view->log_prior : -INFINITY;
}

bool guide_look_at_origin(const guide *map, guide_view *view, error *err)
{
    return guide_look(map, 0, (const float[MOST_HYPERS + 1]){0}, view) > WALK_OUTSIDE ||
           FAIL(err, ERROR_NUMERIC, "no ground of this form comes near the picks");
}

static void to_slowness(const guide *map, const float *values, float *slowness_ns_m)
{
    const pilot_linear *model = map->errors->model;
    series_meaning meaning = map->family->meaning;
    float centre = (float)map->family->centre;
    for (size_t node = 0; node < model->nodes; node++) {
        float value = centre + series_unskew(map->family, values[node]);
        if (meaning == SERIES_EPS)
            value = sqrtf(value > 1 ? value : 1) * (float)FASTEST_NS_M;
        else if (meaning == SERIES_LOG_SLOWNESS)
            value = expf(value);
        else
            value = model->trend_ns_m[node] + (float)model->level_ns_m +
                    model->scale_ns_m[node] * value;
        slowness_ns_m[node] =
            value < SLOWEST_NS_M ? no_faster_than_air(value) : (float)SLOWEST_NS_M;
    }
}

/* From scores to terms, less their mean; or back, for a derivative. */
static void colour(const guide *map, const guide_view *view, bool back, float *vector)
{
    int terms = (int)map->family->terms;
    cblas_strsv(CblasColMajor, CblasLower, back ? CblasNoTrans : CblasTrans, CblasNonUnit, terms,
                view->factor, terms, vector, 1);
}

static void find_values(const guide *map, int worker, const guide_view *view, const float *scores)
{
    const series_family *family = map->family;
    const guide_space *space = &map->spaces[worker];
    int terms = (int)family->terms;
    memcpy(space->terms, scores, family->terms * sizeof *scores);
    colour(map, view, false, space->terms);
    cblas_saxpy(terms, 1, view->mean, 1, space->terms, 1);
    family->sum(family->context, worker, view->form, space->terms, space->values);
}

void guide_ground(const guide *map, int worker, const guide_view *view, const float *scores)
{
    find_values(map, worker, view, scores);
    to_slowness(map, map->spaces[worker].values, map->spaces[worker].slowness_ns_m);
}

void guide_pull(const guide *map, int worker, const guide_view *view, float *gradient)
{
    const series_family *family = map->family;
    const guide_space *space = &map->spaces[worker];
    misfit_pull(map->errors, worker, &space->misses, space->by_node);
    for (size_t node = 0; node < map->errors->model->nodes; node++) {
        float slowness = space->slowness_ns_m[node];
        bool free = slowness > (float)FASTEST_NS_M && slowness < (float)SLOWEST_NS_M;
        space->by_node[node] *= free ? (float)guide_slope(map, node, slowness) : 0;
    }
    family->project(family->context, worker, view->form, space->by_node, gradient);
    for (size_t k = family->flat_terms; k < family->terms; k++)
        gradient[k] -= space->terms[k];
    colour(map, view, true, gradient);
}

double guide_clearance(const guide *map, int worker, const guide_view *view, const float *scores,
                       const float *velocity, double span, float *normal)
{
    const series_family *family = map->family;
    const guide_space *space = &map->spaces[worker];
    find_values(map, worker, view, scores);
    memcpy(normal, velocity, family->terms * sizeof *velocity);
    colour(map, view, false, normal);
    family->sum(family->context, worker, view->form, normal, space->rates);
    double clear =
        family->clearance(family->context, space->values, space->rates, span, space->by_node);
    if (clear < span) {
        family->project(family->context, worker, view->form, space->by_node, normal);
        colour(map, view, true, normal);
    }
    return clear;
}

double guide_value(const guide *map, size_t node, double slowness_ns_m)
{
    const pilot_linear *model = map->errors->model;
    const series_family *family = map->family;
    if (family->meaning == SERIES_STEP)
        return (slowness_ns_m - model->trend_ns_m[node] - model->level_ns_m) /
               model->scale_ns_m[node];
    if (family->meaning == SERIES_LOG_SLOWNESS)
        return log(slowness_ns_m) - family->centre;
    return series_skew(family, eps_of(slowness_ns_m) - family->centre);
}

double guide_slope(const guide *map, size_t node, double slowness_ns_m)
{
    if (map->family->meaning == SERIES_STEP)
        return map->errors->model->scale_ns_m[node];
    if (map->family->meaning == SERIES_LOG_SLOWNESS)
        return slowness_ns_m;
    double eps = eps_of(slowness_ns_m);
    return series_gain(map->family, eps - map->family->centre) * slowness_ns_m / (2 * eps);
}
