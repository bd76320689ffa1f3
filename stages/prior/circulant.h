/* Matérn fields by circulant embedding, reduced to a few variables and cured of streaks as in
 * Hunziker, Laloy and Linde (2017). Hartley's transform stands for the complex Fourier one: it
 * gives one field with the same covariance, and is its own transpose. */
#pragma once

#include "core/error.h"
#include "core/grid.h"

#include <stdint.h>

typedef struct circulant circulant;

typedef struct {
    double sd;
    double scale_m;   /* the integral scale along the major axis */
    double angle_deg; /* of that axis, anticlockwise from the vertical */
    double ratio;     /* of the minor scale to the major */
    double shape;     /* nu: 0.5 is exponential, 1 is Whittle's, and much more is Gaussian */
} matern;

/* Each frequency takes its score from between two of the `variables`, of which there are at least
 * 2. The strongest frequencies of `typical` get one each. With as many variables as frequencies
 * nothing is reduced. Only one thread may make or free these at a time. */
circulant *circulant_new(const grid *nodes, size_t variables, const matern *typical, uint64_t seed,
                         int workers, error *err);
void circulant_free(circulant *field);
size_t circulant_frequencies(const grid *nodes);

/* amplitude[frequency] becomes the root of the covariance's eigenvalues (equation 4). */
void circulant_spectrum(const circulant *field, int worker, const matern *model, float *amplitude);

/* values[node] from standard normal variables (equation 5). */
void circulant_simulate(const circulant *field, int worker, const float *amplitude,
                        const float *variables, float *values);

/* The transpose of that map. */
void circulant_project(const circulant *field, int worker, const float *amplitude,
                       const float *weights, float *variables);

/* The same for many weights and amplitudes, in two parts. The first puts the transform of
 * weights[node] into spectrum[frequency x stride]. */
void circulant_transform(const circulant *field, int worker, const float *weights, size_t stride,
                         float *spectrum);

/* The second takes `count` such columns, spectra[frequency][count], to slopes[variable][count]. It
 * leaves out frequencies whose amplitude is below their `least`. */
void circulant_reduce(const circulant *field, const float *amplitude, const float *least,
                      const float *spectra, size_t count, float *slopes);
