/* A ground model as a table: x_m, depth_m and eps for each node of a square grid, in any order. */
#pragma once

#include "core/error.h"
#include "core/grid.h"

/* The caller frees `*slowness_ns_m`. A message begins with the path. */
bool model_read(const char *path, grid *nodes, float **slowness_ns_m, error *err);
