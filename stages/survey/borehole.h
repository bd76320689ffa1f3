/* From positions along boreholes to coordinates. */
#pragma once

#include "survey/options.h"

/* On entry each pick's depths are positions along the two holes of [panel NAME], as the instrument
 * recorded them. On return the picks are in the panel's plane, at their true distances, with the
 * antenna offsets and deviation logs applied. Times are left alone. What the settings lack is an
 * ERROR_INPUT that names the key to add. */
bool boreholes_place(const read_options *options, const char *panel_name, pick *picks, size_t count,
                     notes *assumed, error *err);
