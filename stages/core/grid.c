#include "core/grid.h"

#include "core/clamp.h"

#include <math.h>

/* The interval that holds `position`, in steps from the first node, and the way along it. */
static inline int locate(double position, int count, double *fraction)
{
    position = clamped(position, 0, count - 1);
    int index = (int)clamped(position, 0, count - 2);
    *fraction = position - index;
    return index;
}

grid_stencil grid_locate(const grid *nodes, double x_m, double depth_m)
{
    double u;
    double v;
    int ix = locate((x_m - nodes->left_m) / nodes->step_m, nodes->nx, &u);
    int iz = locate((depth_m - nodes->top_m) / nodes->step_m, nodes->nz, &v);
    int first = ix * nodes->nz + iz;
    return (grid_stencil){{first, first + 1, first + nodes->nz, first + nodes->nz + 1},
                          {(1 - u) * (1 - v), (1 - u) * v, u * (1 - v), u * v}};
}

double grid_value(const grid *nodes, const float *values, double x_m, double depth_m)
{
    grid_stencil at = grid_locate(nodes, x_m, depth_m);
    double sum = 0;
    for (int k = 0; k < 4; k++)
        sum += at.weight[k] * values[at.node[k]];
    return sum;
}

bool panel_feels_air(const panel *cells)
{
    /* The air wave leads for antennas above (L / 2) sqrt((n - 1) / (n + 1)), where L is the
     * spacing and n the soil's refractive index: never below half the spacing. */
    return cells->air && cells->top_m < 0.5 * cells->columns * cells->cell_m;
}

static int steps_to_cover(double length_m, double step_m)
{
    return (int)fmax(ceil(length_m / step_m - 1e-6), 0);
}

grid panel_grid(const panel *cells, double step_m, double margin_m)
{
    int beside = steps_to_cover(margin_m, step_m);
    int above = beside;
    if (panel_feels_air(cells) || (cells->air && cells->top_m < margin_m))
        above = steps_to_cover(cells->top_m, step_m);
    return (grid){
        .left_m = cells->left_m - beside * step_m,
        .top_m = cells->top_m - above * step_m,
        .step_m = step_m,
        .nx = steps_to_cover(cells->columns * cells->cell_m, step_m) + 2 * beside + 1,
        .nz = steps_to_cover(cells->rows * cells->cell_m, step_m) + above + beside + 1,
    };
}
