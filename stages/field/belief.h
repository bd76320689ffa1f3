/* The joint Gaussian over all that is unknown, and its passage from epoch to epoch as the memory.
 * Its entries are: slowness now at each node, the error terms in order, and then (after the
 * baseline) the change of slowness since the baseline at each node. */
#pragma once

#include "core/bundle.h"
#include "core/pool.h"
#include "field/terms.h"
#include "prior/lattice.h"

enum { PROBES = 16 };

/* What a campaign keeps beside the Gaussian. */
typedef struct {
    int epoch; /* 0 for the baseline */
    int level; /* of the baseline's stations */
    bool air;  /* whether the picks follow the air wave */
    double term_variance[TERM_KINDS];
    const float *baseline_cover; /* how densely rays passed each node; NULL at the baseline */
    const float *probes;  /* [probe][node], as the last epoch left them; NULL at the baseline */
    const double *anchor; /* the centre of the probes at the baseline */
    const float *reach;   /* see `textures` */
    double pair_scatter;  /* the variance of the pairs' terms as it was fitted, with no floor */
} campaign;

typedef struct {
    size_t nodes, terms, size;
    term *names;
    size_t first[TERM_KINDS + 1]; /* the entry at which each kind of term starts */
    double *mean;
    float *covariance; /* [size][size] */
} belief;

/* `memory` is NULL at the baseline. The result borrows from it. */
bool campaign_recall(campaign *history, const bundle *memory, const lattice *nodes, error *err);

/* The belief before an epoch's picks are seen: the memory's, with the terms in `used` added. New
 * terms get the variance in `history`. At the baseline the ground is left at zero. */
bool belief_recall(belief *state, const bundle *memory, const campaign *history, size_t nodes,
                   const term *used, size_t count, pool *threads, arena *heap, error *err);

/* Writes the memory for the next epoch, from the lower triangle of the covariance. */
bool belief_store(const belief *state, const campaign *history, const lattice *nodes,
                  const float *cover, bundle *memory, error *err);

/* Hands on the memory as it came, one epoch older. */
bool belief_hand_on(const bundle *old, bundle *memory, error *err);

/* The entry of a term, or -1. */
int belief_find(const belief *state, const term *name);

/* The first `size` rows and columns of the covariance. It borrows `state`. */
symmetric belief_matrix(const belief *state, size_t size);

/* How many entries a pick depends on; the change, if there is any, starts here. */
static inline size_t belief_seen(const belief *state)
{
    return state->nodes + state->terms;
}

static inline bool belief_has_change(const belief *state)
{
    return state->size > belief_seen(state);
}
