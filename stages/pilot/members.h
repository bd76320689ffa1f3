/* Whole grounds from parameters: a simulation through the pilot values, drawn in the light of the
 * picks, with the delays that go with it. */
#pragma once

#include "pilot/likelihood.h"

/* First arrivals go round slow spots, so a rough member is quicker than the smooth ground that the
 * rays were traced in. Measures that on draws of the proposal, and takes it out of the data. */
bool members_allow_for_roughness(pilot_likelihood *likelihood, error *err);

/* From scores[member][parameter], as likelihood_propose takes them. Fills the output's ensemble,
 * range_m[member] and delay_ns[member][knot]. */
bool members_simulate(const pilot_likelihood *likelihood, const double *scores, float *range_m,
                      float *delay_ns, error *err);
