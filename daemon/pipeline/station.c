#include "pipeline/station.h"

#include <math.h>
#include <stdlib.h>

bool station_bottom(const ensemble *ground, size_t layer, distribution *depth_m, error *err)
{
    float *members = calloc(ground->members, sizeof *members);
    if (!members)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < ground->members; i++)
        members[i] = ground->bottom_m[i * grid_nodes(&ground->nodes) + layer];
    bool done = distribution_of(members, ground->weight, ground->members, depth_m, err);
    free(members);
    return done;
}

bool station_cells(const epoch *result, panel *cells, error *err)
{
    const station_settings *station = result->station;
    distribution depth_m;
    if (!station_bottom(&result->inversion.ground, station->layer_count - 1, &depth_m, err))
        return false;
    double rows = fmin(fmax(round(depth_m.p50 / station->cell_m), 1), PANEL_MOST_CELLS);
    *cells = (panel){-station->cell_m / 2, 0, station->cell_m, 1, (int)rows, .air = true};
    return true;
}

bool station_place_layers(epoch *result, error *err)
{
    const station_settings *station = result->station;
    box area = {.left_m = -station->cell_m / 2, .right_m = station->cell_m / 2};
    for (size_t i = 0; i < station->layer_count; i++) {
        distribution depth_m;
        if (!station_bottom(&result->inversion.ground, i, &depth_m, err))
            return false;
        area.top_m = area.bottom_m;
        area.bottom_m = depth_m.p50;
        result->zone_names[result->zone_count] = station->layers[i]->name;
        result->zone_boxes[result->zone_count++] = area;
    }
    return true;
}
