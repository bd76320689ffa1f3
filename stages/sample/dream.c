#include "sample/dream.h"

#include <math.h>
#include <string.h>

enum { MOST_PAIRS = 3, CROSSOVERS = 3, LEAST_ROWS = 8 };
static const double SNOOKER_SHARE = 0.1;
static const double WHOLE_JUMP_SHARE = 0.1; /* a whole difference carries a chain between modes */
static const double BEST_JUMP = 2.38;
static const double JITTER = 0.05; /* e and epsilon of equation 6 of Linde and Vrugt (2013) */
static const double BLUR = 1e-6;
static const double WANTED_RATE = 0.25, WANTED_RATE_OF_TRIES = 0.35;

/* The same for all the tries of a step. */
typedef struct {
    bool seeded; /* the states come from the archive's seed */
    size_t pairs;
    double crossover;
    double scale; /* 0 for a whole difference */
} jump_shape;

static size_t below(random_stream *stream, size_t count)
{
    return (size_t)(random_bits(stream) % count);
}

/* The archive is seeded with the standard normal. The chains' own past takes over as it comes to
 * hold some ten independent draws for each coordinate. */
static bool choose_seed(const walk_step *step)
{
    const walkers *team = step->team;
    double steps = (double)team->clock->turns * (double)(team->turn_steps * team->plan->chains);
    double belief = 30 * (double)(step->count * step->count);
    return team->clock->rows < LEAST_ROWS ||
           random_uniform(&step->self->stream) * (belief + steps) < belief;
}

/* A state of another chain: a chain's own recent past would pull it toward itself. */
static const float *archived(const walk_step *step, bool seeded, float *room)
{
    const walkers *team = step->team;
    random_stream *stream = &step->self->stream;
    if (seeded) {
        for (size_t i = 0; i < step->count; i++)
            room[i] = (float)random_normal(stream);
        return room;
    }
    size_t chains = team->plan->chains;
    size_t first = walkers_first_row(team);
    size_t row = first + below(stream, (size_t)team->clock->rows - first);
    size_t chain = (step->seat.chain + 1 + below(stream, chains - 1)) % chains;
    return walkers_past(team, row, chain) + step->first;
}

static void draw_difference(const walk_step *step, bool seeded, size_t pairs, float *difference)
{
    memset(difference, 0, step->count * sizeof *difference);
    for (size_t k = 0; k < 2 * pairs; k++) {
        const float *state = archived(step, seeded, step_spare(step, 0));
        float sign = k % 2 ? -1 : 1;
        for (size_t i = 0; i < step->count; i++)
            difference[i] += sign * state[i];
    }
}

static void jump(const walk_step *step, const jump_shape *shape, const float *from, float *to)
{
    random_stream *stream = &step->self->stream;
    float *difference = step_spare(step, 1);
    draw_difference(step, shape->seeded, shape->pairs, difference);
    size_t sure = below(stream, step->count);
    size_t moved = 0;
    for (size_t i = 0; i < step->count; i++) {
        bool moves = i == sure || random_uniform(stream) < shape->crossover;
        moved += moves;
        difference[i] *= (float)moves;
    }
    double rate = shape->scale * BEST_JUMP / sqrt(2 * (double)(shape->pairs * moved));
    memcpy(to, from, step->team->target->size * sizeof *to);
    for (size_t i = 0; i < step->count; i++) {
        double jitter = 1 + JITTER * (2 * random_uniform(stream) - 1);
        double blur = BLUR * (2 * random_uniform(stream) - 1);
        to[step->first + i] += (float)(jitter * (rate > 0 ? rate : 1) * difference[i] + blur);
    }
}

static double log_add(double first, double second)
{
    double peak = fmax(first, second);
    return isfinite(peak) ? peak + log1p(exp(-fabs(first - second))) : peak;
}

/* Chooses among the tries by their density, and weighs them against as many from the choice. */
static bool try_jumps(const walk_step *step, const jump_shape *shape, size_t tries)
{
    size_t size = step->team->target->size;
    float *trial = step_spare(step, 2);
    float *chosen = step_spare(step, 3);
    double log_chosen = -INFINITY;
    double log_forward = -INFINITY;
    for (size_t k = 0; k < tries; k++) {
        jump(step, shape, step->point, trial);
        double log_density = step_evaluate(step, trial);
        log_forward = log_add(log_forward, log_density);
        if (log(random_uniform(&step->self->stream)) < log_density - log_forward) {
            memcpy(chosen, trial, size * sizeof *trial);
            log_chosen = log_density;
        }
    }
    if (log_chosen == -INFINITY ||
        (log_chosen <= WALK_OUTSIDE && step->self->log_density > WALK_OUTSIDE))
        return false;
    double log_back = step->self->log_density;
    for (size_t k = 1; k < tries; k++) {
        jump(step, shape, chosen, trial);
        log_back = log_add(log_back, step_evaluate(step, trial));
    }
    return step_decide(step, chosen, log_chosen, log_forward - log_back);
}

/* Along the line to one archived state, by the projection of the difference of two others. */
static void snooker(const walk_step *step, bool seeded)
{
    float *difference = step_spare(step, 1);
    draw_difference(step, seeded, 1, difference);
    const float *anchor = archived(step, seeded, step_spare(step, 0));
    const float *here = step->point + step->first;
    double along = 0;
    double squares = 0;
    for (size_t i = 0; i < step->count; i++) {
        along += difference[i] * (here[i] - anchor[i]);
        squares += (here[i] - anchor[i]) * (here[i] - anchor[i]);
    }
    if (squares == 0)
        return;
    double stretch = (1.2 + random_uniform(&step->self->stream)) * along / squares;
    float *trial =
        memcpy(step_spare(step, 2), step->point, step->team->target->size * sizeof *trial);
    for (size_t i = 0; i < step->count; i++)
        trial[step->first + i] += (float)(stretch * (here[i] - anchor[i]));
    double log_density = step_evaluate(step, trial);
    double log_volume = (double)(step->count - 1) * log(fabs(1 + stretch));
    step_decide(step, trial, log_density, log_density - step->self->log_density + log_volume);
}

void dream_step(walk_step *step)
{
    random_stream *stream = &step->self->stream;
    bool seeded = choose_seed(step);
    double choice = random_uniform(stream);
    if (choice < SNOOKER_SHARE) {
        snooker(step, seeded);
    } else if (choice < SNOOKER_SHARE + WHOLE_JUMP_SHARE) {
        try_jumps(step, &(jump_shape){seeded, 1, 1, 0}, 1);
    } else {
        size_t tries = step->kind == MOVE_LEADING ? 1 : step->team->plan->tries;
        if (seeded && step->kind == MOVE_REST)
            step->kind = MOVE_SEEDED;
        /* Sums of normal differences are normal again, so one pair of the seed will do. */
        jump_shape shape = {seeded, seeded ? 1 : 1 + below(stream, MOST_PAIRS),
                            .scale = step_scale(step)};
        shape.crossover = (double)(1 + below(stream, CROSSOVERS)) / CROSSOVERS;
        step_tune(step, try_jumps(step, &shape, tries),
                  tries > 1 ? WANTED_RATE_OF_TRIES : WANTED_RATE);
    }
}
