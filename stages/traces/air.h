/* Time zero and its drift, from traces shot through air before and after a survey. */
#pragma once

#include "traces/traces.h"

/* Sets each trace's time zero. `distance_m` may be NaN, and then only drift can be corrected. Air
 * shots that cannot be used give a warning: they are no reason to lose the survey. */
bool air_correct(const trace_files *files, double distance_m, trace_set *set, error *err);
