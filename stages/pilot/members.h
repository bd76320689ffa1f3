/* Whole grounds from parameters: a simulation through the pilot values, drawn in the light of the
 * picks, with the delays that go with it. */
#pragma once

#include "pilot/likelihood.h"

typedef struct {
    size_t count;
    double *scores;       /* [member][parameter], as likelihood_propose takes them */
    float *slowness_ns_m; /* [member][node] */
    float *range_m;
    float *delay_ns; /* [member][knot] */
} pilot_draws;

/* Fills all the arrays from the scores. `done` is the fraction to report as progress. */
bool pilot_draw(const pilot_likelihood *likelihood, uint64_t seed, const pilot_draws *draws,
                double done, error *err);

/* Adds to delay_ns[knot] a draw of the modes' `sizes`, corrected by the picks' `pull` on them.
 * After the baseline it starts from the member's own delays then. */
void pilot_condition_delays(const pilot_linear *model, size_t member, const double *sizes,
                            const double *pull, float *delay_ns);
