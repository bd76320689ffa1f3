#include "series/sampler.h"

#include "pilot/batches.h"
#include "sample/columns.h"
#include "series/aim.h"
#include "series/detail.h"

#include <cblas.h>
#include <string.h>

/* A step of the hyperparameters costs several solves, and the noise alone needs few steps. */
enum { HYPERS_EVERY = 3, NOISE_EVERY = 4, GUIDED_STEPS = 3, SHARE = 64 };
enum { FIT_PILOT_POINTS = 48, FIT_PRIOR_SD = 2 };

/* Of a chain's point and of its last trial, so that the point's need not be made again. */
typedef struct {
    guide_view views[2];
    int latest;
} view_pair;

typedef struct {
    chained_problem *problem;
    misfit errors;
    guide map;
    view_pair *pairs; /* for each chain; or, while members are made, for each worker */
    const float *draws;
    float *noise_ns; /* for each member */
    float *hyper;    /* [hyperparameter][member] */
    float *first_term, *level_ns_m;
} sampler;

chained_options series_fit_options(const chained_options *given)
{
    chained_options options = *given;
    options.pilot.pilot_points = FIT_PILOT_POINTS;
    options.pilot.prior_sd = FIT_PRIOR_SD;
    options.pilot.eps_limits[0] = NAN;
    options.pilot.anisotropy = NAN;
    return options;
}

density hyperprior_density(const hyperprior *prior)
{
    density table = {.lower = prior->lower, .upper = prior->upper};
    for (int edge = 0; prior->logarithmic && edge < DENSITY_EDGES; edge++)
        table.log_height[edge] = -log(density_edge(&table, edge));
    density_normalise(&table);
    return table;
}

/* NULL outside the prior, and then `outside` is the log density. */
static const guide_view *view_of(const sampler *work, walk_seat seat, const float *point,
                                 double *outside)
{
    view_pair *pair = &work->pairs[seat.chain];
    for (int k = 0; k < 2; k++)
        if (pair->views[k].known &&
            memcmp(pair->views[k].leading, point, guide_leading(&work->map) * sizeof *point) == 0) {
            pair->latest = k;
            return &pair->views[k];
        }
    guide_view *view = &pair->views[1 - pair->latest];
    *outside = guide_look(&work->map, seat.worker, point, view);
    return *outside > WALK_OUTSIDE ? view : NULL;
}

static double log_density(void *context, walk_seat seat, const float *point)
{
    const sampler *work = context;
    const series_family *family = work->map.family;
    const guide_space *space = &work->map.spaces[seat.worker];
    double outside;
    const guide_view *view = view_of(work, seat, point, &outside);
    if (!view)
        return outside;
    guide_ground(&work->map, seat.worker, view, point + guide_leading(&work->map));
    double log_prior = family->log_prior(family->context, space->terms, space->values);
    if (log_prior <= WALK_OUTSIDE)
        return log_prior;
    misfit_solve(&work->errors, seat.worker, space->slowness_ns_m, &space->misses);
    misfit_whiten(&work->errors, view->variance_ns2, space->misses.miss, space->misses.along);
    double squares = -2 * log_standard_normal(space->misses.miss, work->errors.model->count);
    return view->log_prior + view->log_jacobian + log_prior +
           misfit_log_likelihood(&work->errors, view->variance_ns2, squares);
}

/* Of a point within the prior. */
static const guide_view *known_view(const sampler *work, walk_seat seat, const float *point)
{
    double outside;
    return view_of(work, seat, point, &outside);
}

static void slope(void *context, walk_seat seat, const float *point, float *gradient)
{
    const sampler *work = context;
    const guide_view *view = known_view(work, seat, point);
    const misfit_space *misses = &work->map.spaces[seat.worker].misses;
    misfit_whiten(&work->errors, view->variance_ns2, misses->miss, misses->along);
    cblas_sscal((int)work->errors.model->count, (float)(-1 / view->variance_ns2), misses->miss, 1);
    guide_pull(&work->map, seat.worker, view, gradient);
}

static double clearance(void *context, walk_seat seat, const float *point, const float *velocity,
                        double span, float *normal)
{
    const sampler *work = context;
    return guide_clearance(&work->map, seat.worker, known_view(work, seat, point),
                           point + guide_leading(&work->map), velocity, span, normal);
}

/* The ground that the picks judged lies on the baseline's mean; a member's lies on its own. */
static bool make_member(void *context, size_t member, int worker, error *err)
{
    (void)err;
    const sampler *work = context;
    const pilot_problem *task = &work->problem->task;
    const pilot_linear *model = work->errors.model;
    const guide_space *space = &work->map.spaces[worker];
    const ensemble *ground = &task->output->ground;
    size_t leading = guide_leading(&work->map);
    const float *point = work->draws + member * (leading + work->map.family->terms);
    walk_seat seat = {(size_t)worker, worker};
    double outside;
    const guide_view *view = view_of(work, seat, point, &outside);
    if (!view) /* a chain that never came within the prior, which the verdict tells of */
        view = view_of(work, seat, (const float[MOST_HYPERS + 1]){0}, &outside);
    guide_ground(&work->map, worker, view, point + leading);
    work->noise_ns[member] = (float)view->noise_ns;
    for (size_t k = 0; k + 1 < leading; k++)
        work->hyper[k * ground->members + member] = (float)view->hyper[k];

    float *delay_ns = work->problem->delay_ns + member * task->delays.knots;
    memset(delay_ns, 0, task->delays.knots * sizeof *delay_ns);
    random_stream stream = random_start(random_derive(task->seed, SEED_SIMULATION), member);
    misfit_solve(&work->errors, worker, space->slowness_ns_m, &space->misses);
    float level_ns_m = (float)misfit_draw_delays(&work->errors, view->variance_ns2, member, &stream,
                                                 &space->misses, delay_ns);
    work->first_term[member] = space->terms[0];
    work->level_ns_m[member] = level_ns_m;
    for (size_t node = 0, at = member * model->nodes; node < model->nodes; node++, at++)
        ground->slowness_ns_m[at] = no_faster_than_air(
            space->slowness_ns_m[node] + level_ns_m +
            (task->past ? ground->baseline_ns_m[at] - model->base_ns_m[node] : 0));
    return true;
}

static bool inspect(void *context, const float *draws, mixing *worst, error *err)
{
    sampler *work = context;
    const pilot_problem *task = &work->problem->task;
    size_t members = task->output->ground.members;
    size_t chains = (size_t)work->problem->options.chains;
    work->draws = draws;
    return batches_run(task->input, (batch_loop){"sampling", 1, members, SHARE}, make_member, work,
                       err) &&
           mixing_of_columns(work->first_term, members / chains, chains, 1, NULL, worst, err) &&
           chained_inspect_cells(work->problem, worst, err);
}

static bool allocate(sampler *work, error *err)
{
    pilot_problem *task = &work->problem->task;
    size_t members = (size_t)task->options->members;
    size_t seats =
        (size_t)fmax((double)work->problem->options.chains, pool_size(task->input->threads));
    work->pairs = ARENA_NEW(&task->heap, view_pair, seats);
    for (size_t seat = 0; work->pairs && seat < seats; seat++)
        work->pairs[seat] = (view_pair){.views = {guide_view_new(&work->map, &task->heap),
                                                  guide_view_new(&work->map, &task->heap)}};
    work->noise_ns = ARENA_NEW(&task->heap, float, members);
    work->hyper = ARENA_NEW(&task->heap, float, (members * MOST_HYPERS));
    work->first_term = ARENA_NEW(&task->heap, float, members);
    work->level_ns_m = ARENA_NEW(&task->heap, float, members);
    return task->heap.failed ? FAIL_MEMORY(err) : pilot_ensemble(task, err);
}

/* The pilot points carry the memory, but are no parameters here, so their rows go. */
static bool conclude(const sampler *work, error *err)
{
    chained_problem *problem = work->problem;
    method_output *output = problem->task.output;
    const series_family *family = work->map.family;
    if (!chained_conclude(problem, work->noise_ns, err))
        return false;
    output->figures.forward_solves += (long)output->ground.members;
    output->errors.noise_ns = hypot(output->errors.noise_ns, work->map.model_error_ns);
    output->parameter_count = 0;
    bool done = chained_add_noise(problem, work->noise_ns, err);
    for (size_t k = 0; done && k < family->hypers; k++) {
        density prior = hyperprior_density(&family->priors[k]);
        done = chained_add_parameter(problem, family->priors[k].name, &prior,
                                     work->hyper + k * output->ground.members, err);
    }
    return done;
}

bool series_sample(chained_problem *problem, const series_family *family,
                   const series_options *options, series_draws *draws, error *err)
{
    sampler work = {.problem = problem};
    const walk_target target = {.size = family->hypers + 1 + family->terms,
                                .leading = family->hypers + 1,
                                .log_density = log_density,
                                .inspect = inspect,
                                .context = &work,
                                .slope = options->guided ? slope : NULL,
                                .clearance = family->clearance ? clearance : NULL};
    const walk_plan moves = {
        WALK_DREAM, .leading_every = family->hypers > 0 ? HYPERS_EVERY : NOISE_EVERY,
        .tries = (size_t)options->tries, .guided = options->guided ? GUIDED_STEPS : 0};
    walk_result result;
    bool done = misfit_start(&problem->model, &work.errors, err) &&
                guide_start(family, &work.errors, options->model_error_ns, &work.map, err) &&
                guide_aim(&work.map, err) && allocate(&work, err) &&
                chained_walk(problem, &target, moves, &result, err) &&
                (!options->fine_detail || detail_add(&work.map, err)) && conclude(&work, err);
    if (draws)
        *draws = (series_draws){work.first_term, work.level_ns_m};
    return done;
}
