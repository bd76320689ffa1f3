/* The geometry of a panel: the cells that users read, and the nodes that carry slowness. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#define LIGHT_M_PER_NS 0.299792458

/* Evenly spaced nodes. Values are stored [x][depth], and are bilinear between nodes. */
typedef struct {
    double left_m, top_m, step_m;
    int nx, nz;
} grid;

/* The square cells between two boreholes, stored [x][depth]. The same in every epoch. */
typedef struct {
    double left_m, top_m, cell_m;
    int columns, rows;
    bool air; /* there is air above depth 0 */
} panel;

typedef struct {
    double left_m, right_m, top_m, bottom_m;
} box;

/* The four nodes around a point, and their bilinear weights. */
typedef struct {
    int node[4];
    double weight[4];
} grid_stencil;

static inline size_t grid_nodes(const grid *nodes)
{
    return (size_t)nodes->nx * (size_t)nodes->nz;
}

static inline size_t panel_cells(const panel *cells)
{
    return (size_t)cells->columns * (size_t)cells->rows;
}

static inline box panel_box(const panel *cells)
{
    return (box){cells->left_m, cells->left_m + cells->columns * cells->cell_m, cells->top_m,
                 cells->top_m + cells->rows * cells->cell_m};
}

/* A point outside the grid takes the value at the nearest edge. */
grid_stencil grid_locate(const grid *nodes, double x_m, double depth_m);
double grid_value(const grid *nodes, const float *values, double x_m, double depth_m);

/* Whether a first arrival between the boreholes can go by way of the air. */
bool panel_feels_air(const panel *cells);

/* Nodes that cover the panel and a margin, with one node on its top left corner. They reach the
 * surface when the panel feels the air, and stop there. */
grid panel_grid(const panel *cells, double step_m, double margin_m);
