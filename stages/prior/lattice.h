/* Every few columns of a grid's nodes, with values linear in x between them. Ground is layered, and
 * rays between boreholes resolve depth far better than x, so these few unknowns lose little. */
#pragma once

#include "core/grid.h"
#include "core/sparse.h"

/* Values are stored [x][depth]. */
typedef struct {
    grid fine;
    int first; /* the column of `fine` on which the first lies */
    int every; /* columns of `fine` from one of the lattice's to the next */
    int nx, nz;
} lattice;

/* The columns start at `left_m` and reach `right_m`, for which the grid is widened if need be.
 * Beyond the first and the last, values are those of the edge. */
lattice lattice_over(grid fine, int every, double left_m, double right_m);

static inline size_t lattice_nodes(const lattice *nodes)
{
    return (size_t)nodes->nx * (size_t)nodes->nz;
}

static inline double lattice_across_m(const lattice *nodes)
{
    return nodes->every * nodes->fine.step_m;
}

/* The node of `fine` on which a node of the lattice lies. */
size_t lattice_place(const lattice *nodes, size_t node);

/* Interpolates to the nodes of `fine`. */
void lattice_expand(const lattice *nodes, const float *values, float *fine);

/* A random field varies less between the columns than on them, once it is interpolated: by w (1 -
 * w) times the variance of the step between them, at w of the way. This gives that back, from
 * `other`, an independent draw of the same field less its mean. It leaves sums along x nearly as
 * they are. */
void lattice_roughen(const lattice *nodes, const float *other, float *fine);

/* The transpose of lattice_expand: a weight on the fine nodes becomes the same weight on the
 * lattice's. */
void lattice_gather(const lattice *nodes, const float *fine, float *weights);

/* The lattice's node at or to the left of a fine one, and the way from there to the next column. */
int lattice_left(const lattice *nodes, int fine_node, float *way);

/* lattice_gather for one fine node, added to the open row of `weights`. */
void lattice_add(const lattice *nodes, int fine_node, float weight, sparse *weights);
