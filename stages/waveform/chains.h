/* Markov chains over a sounding's posterior.
 *
 * A mixture of normals maps the posterior, at first with one part for each best fit. A chain's
 * first coordinate chooses a part, and the rest are scores within it (Pompe et al. 2020). Where the
 * map is good the target is then nearly standard normal, and a chain jumps between modes in one
 * step. The target is exact whatever the map, which is redrawn from the chains' own draws until
 * they mix. */
#pragma once

#include "sample/walk.h"
#include "waveform/search.h"

typedef struct {
    long chains, least_ess, most_solves;
    double most_rhat;
} chain_limits;

typedef struct {
    size_t count, chains;
    double *values; /* [draw][chain][the sounding's values] */
    mixing worst;
    bool converged;
    long solves;
} sounding_draws;

typedef struct {
    const chain_limits *limits;
    uint64_t seed;
    pool *threads;
    const progress *watcher;
    double progress_from;
} chain_plan;

/* The draws belong to `heap`. */
bool sounding_sample(const sounding *task, const shortlist *found, const chain_plan *plan,
                     arena *heap, sounding_draws *result, error *err);
