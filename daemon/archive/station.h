/* The groups of an archive that only a surface station has: /trace, /waveform and /layers. */
#pragma once

#include "archive/netcdf.h"
#include "pipeline/epoch.h"

void station_write(netcdf *out, const epoch *result, arena *scratch);
