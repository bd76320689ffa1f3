/* Random streams named by a seed and an index, so that no result depends on the thread count. */
#pragma once

#include <gsl/gsl_rng.h>
#include <stdint.h>

/* A plain value: it may be copied, and stored to resume from. */
typedef struct {
    uint64_t state;
} random_stream;

/* A seed for one part of the work, unrelated to `seed` itself and to that of any other index. */
uint64_t random_derive(uint64_t seed, uint64_t index);
random_stream random_start(uint64_t seed, uint64_t index);

uint64_t random_bits(random_stream *stream);
/* Strictly between 0 and 1. */
double random_uniform(random_stream *stream);
double random_normal(random_stream *stream);

/* The stream as a generator for GSL's distributions. It borrows `stream`. */
gsl_rng random_gsl(random_stream *stream);
