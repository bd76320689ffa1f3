/* Lays the rays of one panel into its plane. */
#pragma once

#include "survey/rays.h"

/* x runs roughly east, or north. The line between the two senses is one that no site's grid is
 * likely to follow, so that a few centimetres never mirror a panel. */
static const double EASTWARD[2] = {0.9563, 0.2924};

/* x counts from the hole that [panel] gives the transmitter, else from the western one. Each ray
 * keeps its true length: its antenna nearer x = 0 is projected, and the other is put at the true
 * level distance from it. `flat` has room for the picks, and its panel's name. */
bool flatten(ray *const *rays, size_t count, const read_options *options, survey *flat, error *err);
