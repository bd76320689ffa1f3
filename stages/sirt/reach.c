#include "sirt/reach.h"

#include "sirt/straight.h"

#include <math.h>
#include <stdlib.h>

static void mark_ray(const grid *nodes, const pick *ray, bool *crossed)
{
    int steps = (int)fmin(pick_distance_m(ray) / nodes->step_m, nodes->nx + nodes->nz) + 1;
    for (int step = 0; step <= steps; step++) {
        grid_stencil at = straight_locate(nodes, ray, (double)step / steps);
        for (int k = 0; k < 4; k++)
            crossed[at.node[k]] |= at.weight[k] >= 0.25;
    }
}

static bool any_within(const grid *nodes, const bool *crossed, int column, int row, int reach)
{
    for (int ix = column > reach ? column - reach : 0; ix <= column + reach && ix < nodes->nx; ix++)
        for (int iz = row > reach ? row - reach : 0; iz <= row + reach && iz < nodes->nz; iz++)
            if (crossed[ix * nodes->nz + iz])
                return true;
    return false;
}

bool rays_reach(const grid *nodes, const survey *picks, const bool *kept, double reach_m,
                bool *reached, error *err)
{
    bool *crossed = calloc(grid_nodes(nodes), sizeof *crossed);
    if (!crossed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < picks->count; i++)
        if (kept[i])
            mark_ray(nodes, &picks->picks[i], crossed);
    int reach = (int)ceil(reach_m / nodes->step_m - 1e-6);
    for (int ix = 0; ix < nodes->nx; ix++)
        for (int iz = 0; iz < nodes->nz; iz++)
            reached[ix * nodes->nz + iz] = any_within(nodes, crossed, ix, iz, reach);
    free(crossed);
    return true;
}
