/* Fits the guide. Rays are averaged over the guide's own draws, since a rough ground is quicker
 * than a smooth one, and the origin moves to the likeliest noise and hyperparameters. */
#pragma once

#include "series/guide.h"

bool guide_aim(guide *map, error *err);
