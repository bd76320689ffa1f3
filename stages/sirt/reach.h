/* Which nodes a survey can say anything about. */
#pragma once

#include "core/error.h"
#include "core/grid.h"
#include "survey/survey.h"

/* reached[node] tells whether a kept pick's straight ray passes within about `reach_m`. */
bool rays_reach(const grid *nodes, const survey *picks, const bool *kept, double reach_m,
                bool *reached, error *err);
