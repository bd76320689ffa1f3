#include "sample/hmc.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

enum { MOST_STEPS = 32, MOST_STARTS = 100 };

static void evaluate(hmc_chain *chain, hmc_place *place)
{
    place->log_density =
        chain->target.log_density(chain->target.context, place->point, place->force);
    chain->evaluations++;
    for (size_t i = 0; i < chain->target.size; i++)
        place->force[i] += place->point[i];
}

bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap)
{
    size_t size = target.size;
    *chain = (hmc_chain){
        .target = target,
        .now = {ARENA_NEW(heap, float, size), ARENA_NEW(heap, float, size), NAN},
        .trial = {ARENA_NEW(heap, float, size), ARENA_NEW(heap, float, size), NAN},
        .momentum = ARENA_NEW(heap, float, size),
        .last_force = ARENA_NEW(heap, float, size),
        .stream = stream,
        .step = 0.1,
    };
    if (heap->failed)
        return false;
    for (int try = 0; try < MOST_STARTS && !isfinite(chain->now.log_density); try++) {
        for (size_t i = 0; i < size; i++)
            chain->now.point[i] = (float)random_normal(&chain->stream);
        evaluate(chain, &chain->now);
    }
    return true;
}

static double kinetic_energy(const hmc_chain *chain)
{
    double sum = 0;
    for (size_t i = 0; i < chain->target.size; i++)
        sum += (double)chain->momentum[i] * chain->momentum[i];
    return sum / 2;
}

/* One step of `trial`. Returns the squared rate at which the force changed. */
static double leap(hmc_chain *chain, double step)
{
    size_t size = chain->target.size;
    hmc_place *place = &chain->trial;
    double cosine = cos(step);
    double sine = sin(step);
    double kick = tan(step / 2); /* which is exact for a constant force */
    for (size_t i = 0; i < size; i++) {
        double momentum = chain->momentum[i] + kick * place->force[i];
        chain->momentum[i] = (float)(cosine * momentum - sine * place->point[i]);
        place->point[i] = (float)(cosine * place->point[i] + sine * momentum);
    }
    memcpy(chain->last_force, place->force, size * sizeof(float));
    evaluate(chain, place);
    double stiffness = 0;
    for (size_t i = 0; i < size; i++) {
        chain->momentum[i] += (float)kick * place->force[i];
        stiffness += pow((place->force[i] - chain->last_force[i]) / step, 2);
    }
    return stiffness;
}

/* The error in energy has a variance of about stiffness x step^4 / 16. The usual guide, the rate of
 * acceptance, would shrink the step without end where the density has small jumps. */
static void tune(hmc_chain *chain, double stiffness)
{
    const double longest = 0.6;
    double best = isfinite(stiffness) ? fmin(1.2 * pow(stiffness, -0.25), longest) : 0;
    double rate = 1 / (1 + 0.5 * (double)chain->tunings++);
    chain->step *= pow(fmax(best / chain->step, 0.5), rate);
}

static bool decide(hmc_chain *chain, double gain)
{
    bool accepted = log(random_uniform(&chain->stream)) < gain;
    if (accepted) {
        hmc_place left = chain->now;
        chain->now = chain->trial;
        chain->trial = left;
    }
    return accepted;
}

bool hmc_move(hmc_chain *chain, bool tuning)
{
    /* A quarter turn gives independent draws of the standard normal. Short paths are mixed in, as
     * they leave places from which long ones are refused. */
    double duration = 1.6 * (0.1 + random_uniform(&chain->stream));
    int steps = (int)fmin(ceil(duration / chain->step), MOST_STEPS);
    size_t size = chain->target.size;
    for (size_t i = 0; i < size; i++)
        chain->momentum[i] = (float)random_normal(&chain->stream);
    double start = chain->now.log_density - kinetic_energy(chain);
    memcpy(chain->trial.point, chain->now.point, size * sizeof(float));
    memcpy(chain->trial.force, chain->now.force, size * sizeof(float));
    double stiffness = 0;
    for (int k = 0; k < steps && isfinite(stiffness); k++)
        stiffness += leap(chain, fmin(duration / steps, chain->step)) / steps;
    if (tuning)
        tune(chain, stiffness);
    if (!isfinite(stiffness))
        return false;

    return decide(chain, chain->trial.log_density - kinetic_energy(chain) - start);
}

bool hmc_turn(hmc_chain *chain, const float *basis, size_t count)
{
    int size = (int)chain->target.size;
    double angle = M_PI_2 * (0.3 + 0.7 * random_uniform(&chain->stream));
    double kick = tan(angle / 2);
    double gain = -chain->now.log_density;
    memcpy(chain->trial.point, chain->now.point, chain->target.size * sizeof(float));
    for (size_t k = 0; k < count; k++) {
        const float *axis = basis + k * size;
        double place = cblas_dsdot(size, axis, 1, chain->now.point, 1);
        double momentum = random_normal(&chain->stream);
        gain += momentum * momentum / 2;
        momentum += kick * cblas_dsdot(size, axis, 1, chain->now.force, 1);
        cblas_saxpy(size, (float)((cos(angle) - 1) * place + sin(angle) * momentum), axis, 1,
                    chain->trial.point, 1);
        chain->momentum[k] = (float)(cos(angle) * momentum - sin(angle) * place);
    }
    evaluate(chain, &chain->trial);
    for (size_t k = 0; k < count; k++)
        gain -= pow(chain->momentum[k] +
                        kick * cblas_dsdot(size, basis + k * size, 1, chain->trial.force, 1),
                    2) /
                2;
    return decide(chain, gain + chain->trial.log_density);
}
