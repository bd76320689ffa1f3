#include "sample/hmc.h"

#include <math.h>
#include <string.h>

enum { MOST_STEPS = 64, MOST_STARTS = 100 };

static const double AIMED_ACCEPTANCE = 0.65;

static void evaluate(hmc_chain *chain, hmc_place *place)
{
    place->log_density =
        chain->target.log_density(chain->target.context, place->point, place->gradient);
    chain->evaluations++;
}

bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap)
{
    size_t size = target.size;
    *chain = (hmc_chain){
        .target = target,
        .now = {ARENA_NEW(heap, float, size), ARENA_NEW(heap, float, size), 0},
        .trial = {ARENA_NEW(heap, float, size), ARENA_NEW(heap, float, size), 0},
        .momentum = ARENA_NEW(heap, float, size),
        .stream = stream,
        .step = 0.1,
    };
    if (heap->failed)
        return false;
    do {
        for (size_t i = 0; i < size; i++)
            chain->now.point[i] = (float)random_normal(&chain->stream);
        evaluate(chain, &chain->now);
    } while (!isfinite(chain->now.log_density) && chain->evaluations < MOST_STARTS);
    return true;
}

static double kinetic_energy(const hmc_chain *chain)
{
    double sum = 0;
    for (size_t i = 0; i < chain->target.size; i++)
        sum += (double)chain->momentum[i] * chain->momentum[i];
    return sum / 2;
}

/* The force that the standard normal does not account for. */
static void kick(const hmc_chain *chain, float time)
{
    for (size_t i = 0; i < chain->target.size; i++)
        chain->momentum[i] += time * (chain->trial.gradient[i] + chain->trial.point[i]);
}

static void rotate(const hmc_chain *chain, double angle)
{
    double cosine = cos(angle);
    double sine = sin(angle);
    for (size_t i = 0; i < chain->target.size; i++) {
        double position = chain->trial.point[i];
        chain->trial.point[i] = (float)(cosine * position + sine * chain->momentum[i]);
        chain->momentum[i] = (float)(cosine * chain->momentum[i] - sine * position);
    }
}

/* Returns the probability of accepting the path's end, which is left in `trial`. */
static double follow_path(hmc_chain *chain, double duration)
{
    size_t size = chain->target.size;
    int steps = (int)fmin(ceil(duration / chain->step), MOST_STEPS);
    /* A varying step keeps paths from coming back to where they began. */
    double step = fmin(chain->step, duration) * (0.7 + 0.6 * random_uniform(&chain->stream));
    for (size_t i = 0; i < size; i++)
        chain->momentum[i] = (float)random_normal(&chain->stream);
    double start = chain->now.log_density - kinetic_energy(chain);
    memcpy(chain->trial.point, chain->now.point, size * sizeof(float));
    memcpy(chain->trial.gradient, chain->now.gradient, size * sizeof(float));
    for (int k = 0; k < steps; k++) {
        kick(chain, (float)step / 2);
        rotate(chain, step);
        evaluate(chain, &chain->trial);
        if (!isfinite(chain->trial.log_density))
            return 0;
        kick(chain, (float)step / 2);
    }
    double gain = chain->trial.log_density - kinetic_energy(chain) - start;
    return isnan(gain) ? 0 : exp(fmin(gain, 0));
}

bool hmc_move(hmc_chain *chain, double duration, bool tuning)
{
    double chance = follow_path(chain, duration);
    bool accepted = random_uniform(&chain->stream) < chance;
    if (accepted) {
        hmc_place left = chain->now;
        chain->now = chain->trial;
        chain->trial = left;
    }
    if (tuning) {
        double rate = 1 / (1 + 0.2 * (double)++chain->tunings);
        chain->step = fmin(chain->step * exp(rate * (chance - AIMED_ACCEPTANCE)), duration);
    }
    return accepted;
}
