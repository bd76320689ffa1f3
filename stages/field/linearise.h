/* The straight line that stands in for the curved-ray solver. */
#pragma once

#include "field/problem.h"

/* Traces rays through each of `count` grounds, as [ground][node], and sets the problem's rays,
 * design and innovations from the mean of their tangents. `misses_ns` gets, as [ground][stack], how
 * much later than the line each ground's times are. */
bool linearise(problem *task, const float *slowness_ns_m, size_t count, float *misses_ns,
               error *err);
