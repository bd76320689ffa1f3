/* Each parameter's prior, from SIRT, and its start: that prior times the memory function. */
#pragma once

#include "pilot/problem.h"

void pilot_set_priors(pilot_problem *task);

/* Sets a parameter's start from a widened memory. */
void pilot_remember(pilot_problem *task, size_t index, double mean, double sd, double change);
