/* From an ensemble of slowness grids to distributions for every cell and zone. Each member is
 * turned into moisture and then averaged, so a zone keeps the correlation between its cells. */
#pragma once

#include "method/method.h"
#include "moisture/petrophysics.h"

#include <math.h>

typedef struct {
    distribution eps, theta, change;
} moisture;

typedef struct {
    moisture summary;
    float *theta, *change; /* each member's mean over the zone */
} zone_moisture;

typedef struct {
    const ensemble *ground;
    const panel *cells;
    const box *zones; /* each with an area, inside the panel */
    size_t zone_count;
    const petrophysics *soil;
    uint64_t seed;
    pool *threads;
    const progress *watcher;
} moisture_input;

/* Starts as {0}. Its arrays belong to `heap`, which the caller frees, after a failure too. */
typedef struct {
    moisture *cells; /* [x][depth] */
    zone_moisture *zones;
    arena heap;
} moisture_map;

bool moisture_summarise(const moisture_input *input, moisture_map *map, error *err);

/* Rounded to a micrometre, so that `WHERE depth_m = 4.3` finds its cell. */
static inline double cell_centre_m(double edge_m, double cell_m, int index)
{
    return round((edge_m + (index + 0.5) * cell_m) * 1e6) / 1e6;
}
