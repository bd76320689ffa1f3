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
    float *point;
    float *force; /* the gradient, less that of the standard normal */
    double log_density;
} hmc_place;

typedef struct {
    hmc_target target;
    hmc_place now, trial;
    float *momentum, *last_force;
    random_stream stream;
    double step;
    long tunings, evaluations;
} hmc_chain;

/* Starts from a draw of the standard normal that is not refused. False when memory runs out. */
bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap);

/* Follows one path, and returns whether its end was accepted; if so, that is where the density was
 * last evaluated. While `tuning`, the step adapts, and the points are not draws of the target. */
bool hmc_move(hmc_chain *chain, bool tuning);

/* One long step within `count` orthonormal directions, given as [count][size]. For one
 * evaluation it all but redraws a few quantities of interest. Returns as hmc_move does. */
bool hmc_turn(hmc_chain *chain, const float *basis, size_t count);
