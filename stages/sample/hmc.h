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
    float *point, *gradient;
    double log_density;
} hmc_place;

typedef struct {
    hmc_target target;
    hmc_place now, trial;
    float *momentum;
    random_stream stream;
    double step;
    long tunings, evaluations;
} hmc_chain;

/* Starts from a draw of the standard normal that is not refused. False when memory runs out. */
bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap);

/* Follows one path of about `duration`, and returns whether its end was accepted. A duration of
 * pi / 2 gives independent draws of the standard normal. While `tuning`, the step adapts, and the
 * chain's points are not draws of the target. */
bool hmc_move(hmc_chain *chain, double duration, bool tuning);
