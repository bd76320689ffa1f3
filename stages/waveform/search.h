/* Finds the fits that explain a trace. A waveform has a false fit at every skipped cycle, so the
 * search begins on envelopes, which have none, and from many places. */
#pragma once

#include "core/pool.h"
#include "waveform/descent.h"

#include <stdint.h>

enum { SEARCH_KEPT = 16 };

/* Starts as {0}, or with points that are worth trying. */
typedef struct {
    trial_fit fits[SEARCH_KEPT]; /* the best first */
    size_t count;
    double envelope_misfit; /* the least that Bayesian optimisation found */
    long solves;
} shortlist;

/* Bayesian optimisation of the paper's misfit, then descents from its best point, from the list's
 * own, and from the best of many others. */
bool search_widely(const sounding *task, uint64_t seed, pool *threads, shortlist *found,
                   error *err);

/* Tries other layers that would bring the plate's echo at the time of the best fit's. */
bool search_rivals(const sounding *task, uint64_t seed, pool *threads, shortlist *found,
                   error *err);

/* Learns the law of the residuals from the best fit, and fits the list again under it. */
bool search_settle(sounding *task, pool *threads, shortlist *found, error *err);
