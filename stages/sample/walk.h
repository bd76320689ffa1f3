/* Markov chains that walk together on threads until they have mixed or spent their budget. They
 * learn from one another only between turns, so the draws do not depend on the number of threads.
 * Any density will do, but they start from the standard normal, and are quickest near it. */
#pragma once

#include "core/pool.h"
#include "core/progress.h"
#include "core/random.h"
#include "core/resume.h"
#include "sample/convergence.h"

/* A log density at or below this marks a point outside the prior, which cost no solve. If it falls
 * with the distance, a chain that starts out there finds its way in. */
#define WALK_OUTSIDE (-1e12)

/* No two calls at the same time share either. */
typedef struct {
    size_t chain;
    int worker;
} walk_seat;

typedef struct {
    size_t size;
    size_t leading; /* the first coordinates, which move apart from the rest */
    /* Known up to a constant, and the same for a point at every call. */
    double (*log_density)(void *context, walk_seat seat, const float *point);
    /* May be NULL. Redraws the leading coordinates given the rest; returns the new log density. */
    double (*gibbs)(void *context, walk_seat seat, float *point, random_stream *stream);
    /* May be NULL. Sees the draws[draw][chain][size] that the walk would end with, and folds into
     * `worst` the mixing of what follows from them. The last call is with the final draws. */
    bool (*inspect)(void *context, const float *draws, mixing *worst, error *err);
    void *context;

    /* These may be NULL, and know only the coordinates after the leading ones. The first follows
     * log_density at the same seat and point, and gives its gradient. */
    void (*slope)(void *context, walk_seat seat, const float *point, float *gradient);
    /* For how much of `span` the point can move at `velocity` within the prior. If that is less
     * than all, `normal` becomes that of the wall, of any length. */
    double (*clearance)(void *context, walk_seat seat, const float *point, const float *velocity,
                        double span, float *normal);
} walk_target;

typedef enum {
    WALK_METROPOLIS, /* adaptive, with a covariance pooled over the chains */
    WALK_DREAM,      /* DREAM(ZS) with snooker moves; MT-DREAM(ZS) with several tries */
} walk_kind;

typedef struct {
    walk_kind kind;
    size_t chains;        /* at least 2 */
    size_t draws;         /* kept of each chain: at least MIXING_LEAST_DRAWS */
    size_t leading_every; /* one step in so many moves the leading coordinates; at least 2 */
    size_t tries;         /* of each of DREAM's jumps */
    size_t guided;        /* Crank-Nicolson steps, at most, after each other step */
    double most_rhat, least_ess;
    long most_solves;
    uint64_t seed;
    pool *threads;
    const state_keeper *keeper; /* may be NULL */
    const progress *watcher;
    double progress_from, progress_to;
} walk_plan;

typedef struct {
    float *draws;       /* [draw][chain][size], evenly spaced over the last 3/4 of the steps */
    float *log_density; /* [draw][chain] */
    mixing worst;       /* of the coordinates, the log density and what `inspect` saw */
    bool converged;
    long solves;
} walk_result;

/* The result's arrays belong to `heap`. */
bool walk_run(const walk_target *target, const walk_plan *plan, arena *heap, walk_result *result,
              error *err);
