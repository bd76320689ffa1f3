#include "prior/patterns.h"

#include "core/wide.h"

#include <math.h>

static void fill(pattern_kind kind, int count, int nodes, float *table)
{
    for (int k = 0; k < count; k++)
        for (int node = 0; node < nodes; node++)
            table[k * nodes + node] = kind == PATTERNS_COSINE
                                          ? (float)cos(M_PI * (node + 0.5) * k / nodes)
                                          : (float)((int)((node + 0.5) * count / nodes) == k);
}

bool patterns_start(patterns *set, pattern_kind kind, const grid *nodes, int columns, int rows,
                    arena *heap)
{
    *set = (patterns){*nodes,
                      columns,
                      rows,
                      ARENA_NEW(heap, float, (size_t)columns * nodes->nx),
                      ARENA_NEW(heap, float, (size_t)rows * nodes->nz),
                      ARENA_NEW(heap, float, (size_t)rows * nodes->nz)};
    if (heap->failed)
        return false;
    fill(kind, columns, nodes->nx, set->across);
    fill(kind, rows, nodes->nz, set->down);
    for (int i = 0; i < rows * nodes->nz; i++)
        set->down_by_node[i] = set->down[i % rows * nodes->nz + i / rows];
    return true;
}

static void multiply_narrow(int rows, int depth, int width, const float *left, int by_row,
                            int by_column, const float *right, float *result)
{
    for (int i = 0; i < rows * width; i++) {
        result[i] = 0;
        for (int k = 0; k < depth; k++)
            result[i] += left[i / width * by_row + k * by_column] * right[k * width + i % width];
    }
}

/* result[rows][width] = left x right[depth][width], where left[i][k] lies at i x by_row + k x
 * by_column. BLAS takes longer to prepare products so small than to make them. */
WIDE static void multiply(int rows, int depth, int width, const float *left, int by_row,
                          int by_column, const float *right, float *result)
{
    enum { SPAN = sizeof(wide_floats) / sizeof(float), BAND = 4 };
    if (width < SPAN) {
        multiply_narrow(rows, depth, width, left, by_row, by_column, right, result);
        return;
    }
    /* The last span of a row, and the last band of rows, go over some of the one before. */
    for (int top = 0; top < rows; top += BAND)
        for (int next = 0; next < width; next += SPAN) {
            int first = next + SPAN > width ? width - SPAN : next;
            int row[BAND];
            wide_floats sum[BAND] = {0};
            for (int i = 0; i < BAND; i++)
                row[i] = top + i < rows ? top + i : rows - 1;
            for (int k = 0; k < depth; k++)
                for (int i = 0; i < BAND; i++)
                    sum[i] += left[row[i] * by_row + k * by_column] *
                              *(const wide_floats *)(right + k * width + first);
            for (int i = 0; i < BAND; i++)
                *(wide_floats *)(result + row[i] * width + first) = sum[i];
        }
}

void patterns_sum(const patterns *set, const float *sizes, float *scratch, float *values)
{
    int nx = set->nodes.nx;
    int nz = set->nodes.nz;
    multiply(set->columns, set->rows, nz, sizes, set->rows, 1, set->down, scratch);
    multiply(nx, set->columns, nz, set->across, 1, nx, scratch, values);
}

void patterns_project(const patterns *set, const float *values, float *scratch, float *sizes)
{
    int nx = set->nodes.nx;
    int nz = set->nodes.nz;
    multiply(set->columns, nx, nz, set->across, nx, 1, values, scratch);
    multiply(set->columns, nz, set->rows, scratch, nz, 1, set->down_by_node, sizes);
}
