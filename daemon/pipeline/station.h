/* Where a surface station's cells and zones lie, which only its inversion can tell. */
#pragma once

#include "pipeline/epoch.h"

/* One column of cells, down to where the baseline puts the bottom of the last layer. */
bool station_cells(const epoch *result, panel *cells, error *err);

/* The depth of a layer's bottom. */
bool station_bottom(const ensemble *ground, size_t layer, distribution *depth_m, error *err);

/* Adds a zone for each layer, whose box lies between the median depths. */
bool station_place_layers(epoch *result, error *err);
