#include "moisture/tile.h"

enum { TILE_ROWS = 17, PADDING = 16, AHEAD = 8 };

tile tile_new(const ensemble *ground, const float *slowness_ns_m, arena *heap)
{
    size_t stride = ground->members + PADDING;
    return (tile){ground, slowness_ns_m, ARENA_NEW(heap, float, stride * 2 * TILE_ROWS), stride, -1,
                  -1};
}

static void fetch(tile *near, int column, int top)
{
    const grid *nodes = &near->ground->nodes;
    size_t nz = (size_t)nodes->nz;
    size_t rows = nodes->nz - top < TILE_ROWS ? nz - (size_t)top : TILE_ROWS;
    const float *from = near->slowness_ns_m + (size_t)column * nz + (size_t)top;
    size_t members = near->ground->members;
    size_t apart = grid_nodes(nodes);
    size_t stride = near->stride;
    float *to = near->values;
    for (size_t m = 0; m < members; m++, from += apart) {
        for (size_t end = 0; end < 4 && m + AHEAD < members; end++)
            __builtin_prefetch(from + AHEAD * apart + end / 2 * nz + end % 2 * (rows - 1));
        for (size_t row = 0; row < rows; row++) {
            to[row * stride + m] = from[row];
            to[(TILE_ROWS + row) * stride + m] = from[nz + row];
        }
    }
    near->column = column;
    near->top = top;
}

tile_corners tile_look(tile *near, int column, int row)
{
    if (column != near->column || row < near->top || row + 1 >= near->top + TILE_ROWS)
        fetch(near, column, row);
    const float *left = near->values + (size_t)(row - near->top) * near->stride;
    const float *right = left + TILE_ROWS * near->stride;
    return (tile_corners){{left, left + near->stride}, {right, right + near->stride}};
}
