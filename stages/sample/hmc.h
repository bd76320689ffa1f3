/* Hamiltonian Monte Carlo for any density, and fastest for one near the standard normal: that part
 * of the motion is followed exactly, so the step is limited only by the rest. */
#pragma once

#include "core/arena.h"
#include "core/random.h"

typedef struct {
    size_t size;
    /* Known up to a constant. Where it is not finite, the point is refused. A wrong gradient makes
     * the chain slow, but leaves its target the same. */
    double (*log_density)(void *context, const float *point, float *gradient);
    void *context;
} hmc_target;

typedef struct {
    float *point, *gradient, *momentum;
    double log_density;
} hmc_place;

typedef struct {
    hmc_target target;
    hmc_place now;
    hmc_place ends[2], offer; /* of the path being followed */
    random_stream stream;
    double step;
    long tunings, evaluations;
} hmc_chain;

/* Starts from a draw of the standard normal that is not refused. False when memory runs out. */
bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap);

/* Follows a path of about `duration`, doubling it forwards or backwards at random, and moves to one
 * of its points by weight, with a bias to the latest half (Betancourt 2017, arXiv:1701.02434). A
 * duration of 3 gives nearly independent draws of the standard normal. While `tuning`, the step
 * adapts, and the chain's points are not draws of the target. */
void hmc_move(hmc_chain *chain, double duration, bool tuning);
