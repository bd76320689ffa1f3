/* What the data says of the variances of its covariance's parts, under their hyperpriors. Both
 * functions follow evidence_solve. */
#pragma once

#include "field/evidence.h"

#include <stdint.h>

/* Moves the variances towards the most probable ones. */
bool variances_improve(evidence *model, pool *threads, error *err);

/* Sets the variances, from near the most probable ones, to their posterior means. `doubt` gets
 * [count][count]: the sum of its rows' outer products is their covariance. */
bool variances_average(evidence *model, uint64_t seed, double *doubt, pool *threads, error *err);
