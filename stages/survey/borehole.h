/* From positions along boreholes to coordinates. */
#pragma once

#include "survey/rays.h"

/* On entry z is a position along a hole in metres, as the instrument recorded it. The holes are
 * those that the rays name, else those of their [panel]. On return the rays are in space, z is
 * depth, and antenna offsets and deviation logs are applied. What the settings lack is an
 * ERROR_INPUT that names the key to add. */
bool boreholes_place(ray_set *rays, const read_options *options, error *err);

/* The [panel] between two holes, whichever has the transmitter, or NULL. */
const layout_settings *boreholes_panel(const read_options *options, const char *one,
                                       const char *other);

/* The part of read_options_check that concerns boreholes. */
bool boreholes_check(const read_options *options, error *err);
