/* The likelihood of likelihood.h with the noise unknown, and Gibbs's draw of that noise. Each rung
 * gets axes along which the noise and all else that scatters the picks are both independent. */
#pragma once

#include "core/random.h"
#include "pilot/likelihood.h"

typedef struct {
    const pilot_likelihood *likelihood;
    float *axes[RUNGS];  /* [axis][pick], which whiten the misses too */
    float *share[RUNGS]; /* of each axis's variance that is noise, as fitted */
    float **along;       /* for each worker: its last misses along the axes */
} noise_model;

/* Its arrays belong to the problem. */
bool noise_start(const pilot_likelihood *likelihood, noise_model *noise, error *err);

/* As likelihood_log_posterior, and keeps the misses for what follows on the same worker. */
double noise_observe(const noise_model *noise, const rung *at, int worker);

/* What that log posterior gains when the noise variance is `ratio` times the fitted one. */
double noise_log_gain(const noise_model *noise, const rung *at, int worker, double ratio);

/* Draws the noise of the picks given `ratio`, and then a new ratio given that noise: equation 11 of
 * Bao et al. (2018), but never below the noise floor. */
double noise_redraw(const noise_model *noise, const rung *at, int worker, double ratio,
                    random_stream *stream);

/* The log density of log(ratio) before the picks are seen. */
double noise_log_prior(const noise_model *noise, double ratio);
