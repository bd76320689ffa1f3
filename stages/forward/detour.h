/* Where a ray goes when the slope of the time field cannot tell it: at a seam between two branches
 * of the wave, in a hollow of the interpolated times, and on the surface.
 * `time_ns` is the source's lane of the field. */
#pragma once

#include "forward/sweep.h"

/* Within this many steps of its source a ray is straight. */
#define NEAR_SOURCE 2.0F

/* Where a ray should go straight to from its receiver; `at` itself if that is on no seam. */
mesh_point detour_from_seam(const mesh *ground, const float *time_ns, mesh_point source,
                            mesh_point at);

/* The earliest node near `at`, and its time. */
mesh_point detour_from_hollow(const mesh *ground, const float *time_ns, mesh_point at,
                              float *earliest_ns);

/* For a ray on the surface, the x at which its wave came out of the ground. */
float detour_by_air(const mesh *ground, const float *time_ns, mesh_point source, float at_x);
