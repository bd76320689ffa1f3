/* From a file's vertical coordinate to depth. */
#pragma once

#include "survey/rays.h"

/* The elevation of depth 0: as set, else the highest collar, else NaN. */
double vertical_surface_m(const read_options *options);

/* The rays are in metres. Fails where depth cannot be told from elevation. */
bool vertical_to_depth(ray_set *rays, const read_options *options, error *err);
