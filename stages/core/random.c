/* SplitMix64. GSL's own generators cut a seed to 32 bits and are slow to start. */
#include "core/random.h"

#include <gsl/gsl_randist.h>

static const uint64_t GOLDEN = 0x9E3779B97F4A7C15U;

static uint64_t mix(uint64_t bits)
{
    bits = (bits ^ (bits >> 30)) * 0xBF58476D1CE4E5B9U;
    bits = (bits ^ (bits >> 27)) * 0x94D049BB133111EBU;
    return bits ^ (bits >> 31);
}

uint64_t random_derive(uint64_t seed, uint64_t index)
{
    return mix(mix(seed + GOLDEN) ^ mix(~index * GOLDEN));
}

random_stream random_start(uint64_t seed, uint64_t index)
{
    return (random_stream){random_derive(seed, index)};
}

uint64_t random_bits(random_stream *stream)
{
    stream->state += GOLDEN;
    return mix(stream->state);
}

double random_uniform(random_stream *stream)
{
    return ((double)(random_bits(stream) >> 12) + 0.5) * 0x1p-52;
}

double random_normal(random_stream *stream)
{
    gsl_rng generator = random_gsl(stream);
    return gsl_ran_gaussian_ziggurat(&generator, 1);
}

static void gsl_set(void *stream, unsigned long seed)
{
    *(random_stream *)stream = random_start(seed, 0);
}

static unsigned long gsl_get(void *stream)
{
    return random_bits(stream) >> 32;
}

static double gsl_get_double(void *stream)
{
    return random_uniform(stream);
}

gsl_rng random_gsl(random_stream *stream)
{
    static const gsl_rng_type type = {
        "splitmix64", UINT32_MAX, 0, sizeof(random_stream), gsl_set, gsl_get, gsl_get_double,
    };
    return (gsl_rng){&type, stream};
}
