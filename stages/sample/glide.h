/* Hamiltonian paths that bounce off the prior's walls. They follow a narrow, curved valley for a
 * distance that grows with their steps, where a random walk's grows with the root of that. */
#pragma once

#include "sample/walkers.h"

void glide_step(walk_step *step);

/* Between turns: learns the paths' metric, ever more seldom, and sets the next turn's leaps. */
bool glide_adapt(const walkers *team, error *err);
