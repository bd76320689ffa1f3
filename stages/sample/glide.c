#include "sample/glide.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { LEAPS_PER_STEP = 4, MOST_BOUNCES = 200, LESSON_GAP = 20 };
static const double FIRST_LEAP = 0.2;
static const double DURATION = 2; /* of the longest path, in widths of the density */
static const double WANTED_RATE = 0.55;
static const double LOST_ENERGY = 100;
static const double LESSON_GROWTH = 1.25;

typedef struct {
    const walk_step *step;
    int size;
    float *point, *momentum;
    float *velocity; /* the metric's root times the momentum */
    float *slope;    /* of the log density or of a wall, by the coordinates */
    float *force;    /* the same, by those of the momentum */
} path;

static void multiply(const path *way, CBLAS_TRANSPOSE side, const float *vector, float *result)
{
    cblas_sgemv(CblasColMajor, side, way->size, way->size, 1, way->step->team->shape.root,
                way->size, vector, 1, 0, result, 1);
}

/* Returns the log density, and within the prior sets the slope and the force. */
static double feel(const path *way)
{
    const walk_target *target = way->step->team->target;
    double log_density = step_evaluate(way->step, way->point);
    if (log_density > WALK_OUTSIDE) {
        target->slope(target->context, way->step->seat, way->point, way->slope);
        multiply(way, CblasTrans, way->slope, way->force);
    }
    return log_density;
}

/* False if the path is caught in a corner. */
static bool drift(const path *way, double span)
{
    const walk_target *target = way->step->team->target;
    for (int bounce = 0; bounce < MOST_BOUNCES; bounce++) {
        multiply(way, CblasNoTrans, way->momentum, way->velocity);
        double clear = target->clearance
                           ? target->clearance(target->context, way->step->seat, way->point,
                                               way->velocity, span, way->slope)
                           : span;
        cblas_saxpy(way->size, (float)clear, way->velocity, 1, way->point + way->step->first, 1);
        if (clear >= span)
            return true;
        span -= clear;
        multiply(way, CblasTrans, way->slope, way->force);
        float into = cblas_sdot(way->size, way->force, 1, way->momentum, 1) /
                     cblas_sdot(way->size, way->force, 1, way->force, 1);
        cblas_saxpy(way->size, -2 * into, way->force, 1, way->momentum, 1);
    }
    return false;
}

static double energy(const path *way, double log_density)
{
    return cblas_dsdot(way->size, way->momentum, 1, way->momentum, 1) / 2 - log_density;
}

/* The chain's last start of a path, and then the slope there. */
static float *sample_of(const walkers *team, size_t chain)
{
    return team->samples + 2 * chain * team->shape.size;
}

void glide_step(walk_step *step)
{
    const walkers *team = step->team;
    random_stream *stream = &step->self->stream;
    const path way = {step,
                      (int)step->count,
                      step_spare(step, 0),
                      step_spare(step, 1),
                      step_spare(step, 2),
                      step_spare(step, 3),
                      step_spare(step, 4)};
    memcpy(way.point, step->point, team->target->size * sizeof *way.point);
    double log_density = feel(&way);
    if (!(log_density > WALK_OUTSIDE))
        return;
    float *sample = sample_of(team, step->seat.chain);
    memcpy(sample, way.point + step->first, step->count * sizeof *sample);
    memcpy(sample + step->count, way.slope, step->count * sizeof *sample);

    for (int i = 0; i < way.size; i++)
        way.momentum[i] = (float)random_normal(stream);
    double start = energy(&way, log_density);
    double span = FIRST_LEAP * step_scale(step) * (0.5 + random_uniform(stream));
    for (long leap = 0; leap < team->clock->leaps && log_density > WALK_OUTSIDE; leap++) {
        cblas_saxpy(way.size, (float)span / 2, way.force, 1, way.momentum, 1);
        log_density = drift(&way, span) ? feel(&way) : -INFINITY;
        cblas_saxpy(way.size, (float)span / 2, way.force, 1, way.momentum, 1);
        if (!(energy(&way, log_density) - start < LOST_ENERGY))
            log_density = -INFINITY;
    }
    step_tune(step, step_decide(step, way.point, log_density, start - energy(&way, log_density)),
              WANTED_RATE);
}

/* All chains take as many, so that no thread waits for another. */
static long choose_leaps(const walkers *team)
{
    double log_scale = 0;
    for (size_t chain = 0; chain < team->plan->chains; chain++)
        log_scale += team->chains[chain].log_scale[MOVE_GLIDE] / (double)team->plan->chains;
    double leaps = DURATION * team->shape.tally->width / (FIRST_LEAP * exp(log_scale));
    double most = LEAPS_PER_STEP * (double)team->turn_steps;
    random_stream stream = random_start(~team->plan->seed, (uint64_t)team->clock->turns);
    return (long)ceil(fmin(leaps, most) * (1 + random_uniform(&stream)) / 2);
}

bool glide_adapt(const walkers *team, error *err)
{
    walk_clock *clock = team->clock;
    metric_observe(&team->shape, team->plan->chains, team->samples, team->plan->threads);
    if (clock->turns >= clock->next_lesson + LESSON_GAP) {
        clock->next_lesson = (long)(LESSON_GROWTH * (double)clock->turns);
        if (!metric_learn(&team->shape, team->target->clearance))
            return FAIL_MEMORY(err);
    }
    clock->leaps = choose_leaps(team);
    return true;
}
