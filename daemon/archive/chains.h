/* The draws of Markov chains, as the group `posterior` that ArviZ reads. */
#pragma once

#include "archive/netcdf.h"
#include "pipeline/epoch.h"

/* Writes nothing for an ensemble that no chains drew. Leaves a failure in `scratch`. */
void chains_write(netcdf *out, const epoch *result, arena *scratch);
