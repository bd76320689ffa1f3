/* The state of a walk, and the parts of a step that all its moves share. */
#pragma once

#include "sample/metric.h"
#include "sample/walk.h"

enum { SCRATCH_POINTS = 5 };

typedef enum {
    MOVE_LEADING,
    MOVE_REST,
    MOVE_SEEDED,
    MOVE_GUIDED,
    MOVE_GLIDE,
    MOVE_KINDS
} move_kind;

typedef struct {
    random_stream stream;
    double log_density;
    double log_scale[MOVE_KINDS], tunings[MOVE_KINDS];
    long evaluations, solves;
} walker;

/* Any thread may take a chain's next piece of a turn, but only one at a time. */
typedef struct {
    bool taken;    /* by a thread, which is at work on it */
    size_t pieces; /* of this turn, that are done */
} walker_claim;

typedef struct {
    long turns;
    long stride, rows; /* the history has a row for every `stride` turns */
    long next_look;    /* the turn at which the mixing is next measured */
    double ess_rate;   /* effective draws for each solve, at the last look */
    long next_lesson;  /* about the turn at which the metric is next learned */
    long leaps;        /* of this turn's Hamiltonian paths */
} walk_clock;

typedef struct {
    const walk_target *target;
    const walk_plan *plan;
    size_t turn_steps, most_rows;
    float **scratch;      /* for each worker: room for SCRATCH_POINTS */
    walker_claim *claims; /* for each chain */

    bundle state; /* holds all that follows, and nothing else changes from turn to turn */
    walk_clock *clock;
    walker *chains;
    float *points;  /* [chain][size] */
    float *history; /* [row][chain][size + 1], with the log density last */
    double *sums;   /* adaptive Metropolis: of the points, then of their products */
    double *factor; /* and of its proposal's covariance */
    metric shape;   /* of Hamiltonian paths */
    float *samples; /* [chain][2][size - leading]: a point and its slope, to learn that from */
} walkers;

/* One step of one chain, in the coordinates from `first` to `first + count - 1`. */
typedef struct {
    const walkers *team;
    walk_seat seat;
    walker *self;
    float *point, *scratch;
    move_kind kind;
    size_t first, count;
    long solves_before; /* the chain's, when the step began */
} walk_step;

/* The caller frees `state`, after a failure too. */
bool walkers_start(walkers *team, const walk_target *target, const walk_plan *plan, arena *heap,
                   error *err);

/* The rows before this one are the burn-in. */
size_t walkers_first_row(const walkers *team);
const float *walkers_past(const walkers *team, size_t row, size_t chain);
void walkers_record(const walkers *team);

/* Room for one of SCRATCH_POINTS. */
static inline float *step_spare(const walk_step *step, size_t index)
{
    return step->scratch + index * step->team->target->size;
}

double step_evaluate(const walk_step *step, const float *point);

/* Moves to `trial` with the probability exp(log_ratio), and tells whether it did. */
bool step_decide(const walk_step *step, const float *trial, double log_density, double log_ratio);

/* Metropolis's rule, for a symmetric proposal. */
bool step_try(const walk_step *step, const float *trial);

/* A factor on the length of the step, and its tuning toward a rate of acceptance for each
 * step that costs a solve. The tuning fades,
 * so that the target stays what it is (Roberts and Rosenthal 2007). */
double step_scale(const walk_step *step);
void step_tune(const walk_step *step, bool accepted, double wanted_rate);
