/* Sets up the linear model: which picks count, and what the baseline already knows of each. */
#include "pilot/linear.h"

#include "core/random.h"

#include <gsl/gsl_statistics_float.h>
#include <string.h>

static const float SAME_PLACE_M = 0.02F;
static const double MOST_SD_RATIO = 5; /* between a stated sd and the typical one */
static const double LEVEL_ROOM = 6;    /* sds of time zero */

/* Selection sampling (Knuth's algorithm S). SIRT's outliers stay, for the fit to judge anew. */
static void choose_picks(pilot_linear *model)
{
    pilot_problem *task = model->task;
    const survey *picks = task->input->picks;
    random_stream stream = random_start(task->seed, SEED_THIN);
    for (size_t i = 0, taken = 0; taken < model->count; i++)
        if (random_uniform(&stream) * (double)(picks->count - i) < (double)(model->count - taken)) {
            model->picks[taken] = picks->picks[i];
            model->seen[taken++] =
                (observation){.index = i, .shape = 1, .outlier = !task->output->kept[i]};
        }
    if (model->count < picks->count)
        notes_add(&task->output->warnings,
                  "%zu of the %zu picks were weighed, chosen at random: raise most_picks for more",
                  model->count, picks->count);
}

/* Stated sds are believed only relative to one another. */
static void shape_noise(pilot_linear *model)
{
    float *stated = model->time_ns;
    size_t count = 0;
    for (size_t i = 0; i < model->count; i++)
        if (model->picks[i].sd_ns > 0)
            stated[count++] = (float)model->picks[i].sd_ns;
    double typical = count > 0 ? gsl_stats_float_median(stated, 1, count) : 0;
    for (size_t i = 0; i < model->count; i++)
        if (model->picks[i].sd_ns > 0) {
            double ratio = model->picks[i].sd_ns / typical;
            model->seen[i].shape = pow(fmin(fmax(ratio, 1 / MOST_SD_RATIO), MOST_SD_RATIO), 2);
        }
}

static bool same_pair(const float *one, const float *other)
{
    return fabsf(one[1] - other[1]) < SAME_PLACE_M && fabsf(one[3] - other[3]) < SAME_PLACE_M &&
           fabsf(one[0] - other[0]) < SAME_PLACE_M && fabsf(one[2] - other[2]) < SAME_PLACE_M;
}

static void match_pair(const baseline_record *base, const pick *ray, observation *seen)
{
    float end_m[4];
    pair_ends(ray, end_m);
    double sum = 0;
    int count = 0;
    for (size_t k = 0; k < base->pairs; k++)
        if (same_pair(end_m, base->residual[k].end_m)) {
            sum += base->residual[k].time_ns;
            count++;
        }
    seen->matched = count > 0;
    seen->known_ns = count > 0 ? sum / count : 0;
}

/* A matched pick inherits the baseline's residual, and with it all that lasts: a baseline member
 * then counts only through rays that have moved since. */
static void scatter_baseline(pilot_linear *model, size_t ray)
{
    const pilot_problem *task = model->task;
    const baseline_record *base = &task->past->baseline;
    observation *seen = &model->seen[ray];
    float *scatter = model->fixed_scatter_ns + ray;
    double mean = 0;
    for (size_t member = 0; member < base->members; member++) {
        const float *delay_ns = base->delay_ns + member * base->knots;
        double lasting = delay_of(&task->delays, delay_ns, &model->picks[ray]);
        double along = linear_along(model, ray, base->slowness_ns_m + member * model->nodes);
        scatter[member * model->count] = (float)(seen->matched ? -along : lasting);
        seen->known_ns += lasting / (double)base->members;
        mean += scatter[member * model->count] / (double)base->members;
    }
    for (size_t member = 0; member < base->members; member++)
        scatter[member * model->count] -= (float)mean;
}

static void relate_strip(void *context, size_t strip, int worker)
{
    (void)worker;
    pilot_linear *model = context;
    for (size_t i = strip * LINEAR_STRIP; i < (strip + 1) * LINEAR_STRIP && i < model->count; i++) {
        match_pair(&model->task->past->baseline, &model->picks[i], &model->seen[i]);
        scatter_baseline(model, i);
    }
}

static bool start_from_baseline(pilot_linear *model, error *err)
{
    const pilot_record *past = model->task->past;
    const baseline_record *base = &past->baseline;
    for (size_t node = 0; node < model->nodes; node++) {
        double sum = 0;
        for (size_t member = 0; member < base->members; member++)
            sum += base->slowness_ns_m[member * model->nodes + node];
        model->base_ns_m[node] = (float)(sum / (double)base->members);
        model->trend_ns_m[node] = model->base_ns_m[node] + past->change_ns_m[node];
        model->slowness_ns_m[node] = no_faster_than_air(model->trend_ns_m[node]);
    }
    if (!eikonal_trace(model->tracer, model->base_ns_m, model->time_ns, &model->rays, err))
        return false;
    pool_run(model->task->input->threads, linear_strips(model), relate_strip, model);
    model->noise_ns2 = base->noise_ns * base->noise_ns;
    model->sill = 1;
    return true;
}

static void start_from_sirt(pilot_linear *model)
{
    const double first_noise_ns = 0.5;
    const double least_sill = 0.01;
    const float *sirt = model->task->output->sirt_ns_m;
    double mean = gsl_stats_float_mean(sirt, 1, model->nodes);
    for (size_t node = 0; node < model->nodes; node++) {
        model->trend_ns_m[node] = (float)mean;
        model->scale_ns_m[node] = 1;
    }
    memcpy(model->slowness_ns_m, sirt, model->nodes * sizeof *sirt);
    model->noise_ns2 = first_noise_ns * first_noise_ns;
    /* SIRT's mean takes time zero to be 0, so it must leave room for any other. */
    if (model->task->options->prior == PRIOR_MRE)
        model->modes.sd_ns[MODE_LEVEL] = LEVEL_ROOM * model->task->input->errors->time_zero_sd_ns /
                                         (model->task->nodes.nx * model->task->nodes.step_m);
    /* SIRT smears, so the ground varies more than its image. */
    model->sill = 2 * gsl_stats_float_variance_m(sirt, 1, model->nodes, mean) + least_sill;
}

static bool allocate(pilot_linear *model)
{
    pilot_problem *task = model->task;
    arena *heap = &task->heap;
    size_t count = model->count;
    if (!delay_modes_for(&task->delays, task->input->picks, task->input->errors->time_zero_sd_ns,
                         !task->past, heap, &model->modes))
        return false;
    model->picks = ARENA_NEW(heap, pick, count);
    model->seen = ARENA_NEW(heap, observation, count);
    model->trend_ns_m = ARENA_NEW(heap, float, model->nodes);
    model->scale_ns_m = ARENA_NEW(heap, float, model->nodes);
    model->slowness_ns_m = ARENA_NEW(heap, float, model->nodes);
    model->base_ns_m = ARENA_NEW(heap, float, model->nodes);
    model->time_ns = ARENA_NEW(heap, float, count);
    model->data_ns = ARENA_NEW(heap, double, count);
    model->mode_ns = ARENA_NEW(heap, double, (model->modes.count * count));
    model->fixed_scatter_ns = ARENA_NEW(heap, float, (model->base_members * count));
    model->scatter_ns = ARENA_NEW(heap, double, (model->base_members * count));
    model->sensitivity = ARENA_NEW(heap, float, (model->nodes * count));
    model->block = ARENA_NEW(heap, double, (LINEAR_BLOCK_ROWS * count));
    return !heap->failed;
}

static void spread_mode(void *context, size_t mode, int worker)
{
    (void)worker;
    const pilot_linear *model = context;
    const delay_knots *layout = &model->task->delays;
    for (size_t i = 0; i < model->count; i++)
        model->mode_ns[mode * model->count + i] =
            delay_of(layout, model->modes.pattern + mode * layout->knots, &model->picks[i]);
}

bool linear_start(pilot_problem *task, pilot_linear *model, error *err)
{
    *model = (pilot_linear){
        .task = task,
        .count = (size_t)fmin((double)task->input->picks->count, (double)task->options->most_picks),
        .nodes = grid_nodes(&task->nodes),
        .base_members = task->past ? task->past->baseline.members : 0,
        .range_m = density_quantile(&task->start[task->pilots], 0.5),
    };
    if (!allocate(model))
        return FAIL_MEMORY(err);
    choose_picks(model);
    shape_noise(model);
    pool_run(task->input->threads, model->modes.count, spread_mode, model);
    model->tracer =
        eikonal_new(&task->nodes, model->picks, model->count, task->output->ground.physics, err);
    model->solvers = model->tracer ? pilot_solvers(task, model->picks, model->count, err) : NULL;
    if (!model->solvers)
        return false;
    if (task->past)
        return start_from_baseline(model, err);
    start_from_sirt(model);
    return true;
}

void linear_free(pilot_linear *model)
{
    eikonal_free(model->tracer);
    pilot_solvers_free(model->solvers);
}
