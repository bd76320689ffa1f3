/* From draws of the posterior to what a method hands back. */
#pragma once

#include "field/posterior.h"

/* `count` scrambled Sobol draws as [draw][entry of the posterior], in the problem's heap. */
float *members_draw(problem *task, const posterior *law, size_t count, error *err);

/* Sets the output's ensemble and pick errors, with equal weights. */
bool members_publish(problem *task, const posterior *law, const float *draws, size_t count,
                     error *err);
