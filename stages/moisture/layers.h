/* Moisture for an ensemble of flat layers, whose depths differ from member to member. */
#pragma once

#include "moisture/summary.h"

/* The first zones are the station's layers, each within a member's own depths; their boxes are not
 * read. Other zones, and the cells, hold what a member has between their depths, with the last
 * layer going on for ever. */
bool moisture_of_layers(const moisture_input *input, const station_settings *station,
                        moisture_map *map, error *err);
