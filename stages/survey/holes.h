/* Finds the boreholes among the antennas of a 3-D file. */
#pragma once

#include "survey/rays.h"

/* Gives each ray the names of its holes: that of a [borehole] at the place, else one such as
 * x4y-2.5, spelled as in any known panel. The rays are left as they are if their antennas do not
 * fall into separate holes, as when some lie on the surface. */
bool holes_name(ray **rays, size_t count, const read_options *options, arena *heap, error *err);

/* Where the named hole meets depth 0, by a straight line through its antennas. */
void holes_top(ray *const *rays, size_t count, const char *name, double top_m[2]);
