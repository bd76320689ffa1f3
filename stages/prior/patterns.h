/* Fields that are sums of products of a pattern across and a pattern down: the cosines of the
 * discrete cosine transform (DCT-II), or the blocks of a uniform grid. */
#pragma once

#include "core/arena.h"
#include "core/grid.h"

typedef enum { PATTERNS_COSINE, PATTERNS_GRID } pattern_kind;

typedef struct {
    grid nodes;
    int columns, rows;    /* patterns across and down; no more than there are nodes */
    float *across, *down; /* [pattern][node along that axis], with a greatest height of 1 */
    float *down_by_node;  /* [node][pattern] */
} patterns;

/* False when memory ran out. */
bool patterns_start(patterns *set, pattern_kind kind, const grid *nodes, int columns, int rows,
                    arena *heap);

/* values[node] from sizes[column][row]. `scratch` has room for a value at each node. */
void patterns_sum(const patterns *set, const float *sizes, float *scratch, float *values);

/* The transpose of that map. */
void patterns_project(const patterns *set, const float *values, float *scratch, float *sizes);

/* The mean square of a pattern over the nodes, if it is a cosine. */
static inline double cosine_mean_square(int column, int row)
{
    return (column ? 0.5 : 1) * (row ? 0.5 : 1);
}
