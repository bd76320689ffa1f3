/* First arrivals of a whole survey. docs/picking.md describes the steps. */
#pragma once

#include "traces/traces.h"

/* Needs the amplitudes, the time axis, and each trace's gather and positions, with a gather's
 * traces side by side. Filters the amplitudes, and sets the period and each time and sd. */
bool picker_run(trace_set *set, error *err);
