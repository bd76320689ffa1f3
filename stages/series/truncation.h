/* Truncation after sampling (Linde and Vrugt 2013): what one ensemble says at coarser resolutions,
 * when the higher cosines of each member's log slowness are left out. */
#pragma once

#include "pilot/chained.h"

/* Adds to the details, for up to ten orders that rise to `columns` by `rows`: the misfit, and maps
 * of the mean, the sd and the correlation with the node nearest `at_m` (NaN for the middle). */
bool truncation_report(const chained_problem *problem, int columns, int rows, const double at_m[2],
                       error *err);
