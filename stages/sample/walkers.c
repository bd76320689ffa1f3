#include "sample/walkers.h"

#include <math.h>
#include <string.h>

enum { FORMAT = 3, MOST_TURN_STEPS = 16, START_TRIES = 12 };
static const float START_SHRINK = 0.7F;
static const double OUTSIDE_COST = 0.2; /* of a trial outside the prior, in solves */
static const double LEAST_LOG_SCALE = -12;

size_t walkers_first_row(const walkers *team)
{
    return (size_t)team->clock->rows / 4;
}

static size_t row_size(const walkers *team)
{
    return team->plan->chains * (team->target->size + 1);
}

const float *walkers_past(const walkers *team, size_t row, size_t chain)
{
    return team->history + row * row_size(team) + chain * (team->target->size + 1);
}

/* A full history loses every other row, so a walk of any length takes the same memory. */
void walkers_record(const walkers *team)
{
    walk_clock *clock = team->clock;
    size_t size = team->target->size;
    if (clock->turns % clock->stride != 0)
        return;
    float *row = team->history + (size_t)clock->rows++ * row_size(team);
    for (size_t chain = 0; chain < team->plan->chains; chain++, row += size + 1) {
        memcpy(row, team->points + chain * size, size * sizeof *row);
        row[size] = (float)team->chains[chain].log_density;
    }
    if ((size_t)clock->rows < team->most_rows)
        return;
    clock->rows /= 2;
    clock->stride *= 2;
    for (size_t kept = 0; kept < (size_t)clock->rows; kept++)
        memcpy(team->history + kept * row_size(team), walkers_past(team, 2 * kept + 1, 0),
               row_size(team) * sizeof *row);
}

double step_evaluate(const walk_step *step, const float *point)
{
    const walk_target *target = step->team->target;
    double log_density = target->log_density(target->context, step->seat, point);
    step->self->evaluations++;
    step->self->solves += log_density > WALK_OUTSIDE;
    return isnan(log_density) ? -INFINITY : log_density;
}

bool step_decide(const walk_step *step, const float *trial, double log_density, double log_ratio)
{
    if (!(log(random_uniform(&step->self->stream)) < log_ratio))
        return false;
    memcpy(step->point, trial, step->team->target->size * sizeof *trial);
    step->self->log_density = log_density;
    return true;
}

bool step_try(const walk_step *step, const float *trial)
{
    double log_density = step_evaluate(step, trial);
    return step_decide(step, trial, log_density, log_density - step->self->log_density);
}

double step_scale(const walk_step *step)
{
    return exp(step->self->log_scale[step->kind]);
}

void step_tune(const walk_step *step, bool accepted, double wanted_rate)
{
    double gain = 2 * pow(++step->self->tunings[step->kind] + 10, -0.7);
    if (step->self->solves == step->solves_before)
        gain *= OUTSIDE_COST;
    double *log_scale = &step->self->log_scale[step->kind];
    *log_scale = fmax(*log_scale + gain * (accepted - wanted_rate), LEAST_LOG_SCALE);
}

/* A start outside the prior is drawn in toward the origin. */
static void start_chain(void *context, size_t chain, int worker)
{
    const walkers *team = context;
    size_t size = team->target->size;
    walker *self = &team->chains[chain];
    const walk_step step = {team, {chain, worker}, self, .point = team->points + chain * size};
    self->stream = random_start(team->plan->seed, chain);
    float spread = 1;
    for (int attempt = 0; attempt < START_TRIES && self->solves == 0; attempt++) {
        for (size_t i = 0; i < size; i++)
            step.point[i] = spread * (float)random_normal(&self->stream);
        self->log_density = step_evaluate(&step, step.point);
        spread *= START_SHRINK;
    }
}

static void *add_records(bundle *state, const char *name, size_t count, size_t size)
{
    return bundle_add(state, name, BUNDLE_DOUBLE, count, size / sizeof(double), NULL);
}

static bool allocate(walkers *team, arena *heap)
{
    const walk_plan *plan = team->plan;
    size_t size = team->target->size;
    size_t adapted = plan->kind == WALK_METROPOLIS ? size - team->target->leading : 0;
    bundle *state = &team->state;
    team->clock = add_records(state, "walk.clock", 1, sizeof(walk_clock));
    team->chains = add_records(state, "walk.chains", plan->chains, sizeof(walker));
    team->points = bundle_add(state, "walk.points", BUNDLE_FLOAT, plan->chains, size, NULL);
    team->history =
        bundle_add(state, "walk.history", BUNDLE_FLOAT, team->most_rows, row_size(team), NULL);
    team->sums = bundle_add(state, "walk.sums", BUNDLE_DOUBLE, adapted + 1, adapted, NULL);
    team->factor = bundle_add(state, "walk.factor", BUNDLE_DOUBLE, adapted, adapted, NULL);
    size_t sloped = team->target->slope ? size - team->target->leading : 0;
    team->samples = bundle_add(state, "walk.samples", BUNDLE_FLOAT, 2 * plan->chains, sloped, NULL);
    team->scratch = ARENA_NEW(heap, float *, (size_t)pool_size(plan->threads));
    for (int worker = 0; team->scratch && worker < pool_size(plan->threads); worker++)
        team->scratch[worker] = ARENA_NEW(heap, float, (SCRATCH_POINTS * size));
    team->claims = ARENA_NEW(heap, walker_claim, plan->chains);
    if (heap->failed || !metric_start(&team->shape, sloped, state))
        return false;
    for (size_t i = 0; i < adapted; i++)
        team->factor[i * adapted + i] = 1;
    return true;
}

/* The starts' densities tell one target from another, and one processor's rounding too. */
static bool sign(walkers *team)
{
    const walk_plan *plan = team->plan;
    double starts = 0;
    for (size_t chain = 0; chain < plan->chains; chain++)
        starts += team->chains[chain].log_density;
    const double facts[] = {FORMAT,
                            starts,
                            plan->kind,
                            (double)plan->leading_every,
                            (double)plan->tries,
                            (double)plan->guided,
                            (double)team->turn_steps};
    return bundle_add(&team->state, "walk.signature", BUNDLE_DOUBLE, 1,
                      sizeof facts / sizeof *facts, facts);
}

static size_t bytes_of(const bundle_array *array)
{
    return array->rows * array->columns * (array->type == BUNDLE_DOUBLE ? 8 : 4);
}

static bool is_same_walk(const bundle *state, const bundle *kept)
{
    for (const bundle_array *own = state->first; own; own = own->next) {
        const bundle_array *other = bundle_find(kept, own->name, own->type);
        if (!other || bytes_of(other) != bytes_of(own) ||
            (!own->next && memcmp(own->data, other->data, bytes_of(own)) != 0))
            return false;
    }
    return true;
}

static void resume(const walkers *team, const state_keeper *keeper)
{
    bundle kept = {0};
    if (keeper->recall(keeper->context, &kept) && is_same_walk(&team->state, &kept))
        for (const bundle_array *own = team->state.first; own; own = own->next)
            memcpy(own->data, bundle_find(&kept, own->name, own->type)->data, bytes_of(own));
    bundle_free(&kept);
}

bool walkers_start(walkers *team, const walk_target *target, const walk_plan *plan, arena *heap,
                   error *err)
{
    /* Enough rows that those after the burn-in give the draws, even just after a halving. */
    size_t least_rows = (4 * plan->draws + 2) / 3;
    /* The first look comes within a quarter of the budget, if a step a turn allows. */
    size_t steps = (size_t)plan->most_solves / (4 * least_rows * plan->chains);
    *team = (walkers){target, plan, (size_t)fmin(fmax((double)steps, 1), MOST_TURN_STEPS),
                      .most_rows = 2 * least_rows};
    if (!allocate(team, heap))
        return FAIL_MEMORY(err);
    *team->clock = (walk_clock){.stride = 1, .leaps = 1, .next_look = (long)least_rows};
    pool_run(plan->threads, plan->chains, start_chain, team);
    if (!sign(team))
        return FAIL_MEMORY(err);
    if (plan->keeper)
        resume(team, plan->keeper);
    return true;
}
