#include "prior/patterns.h"

#include <cblas.h>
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
    *set = (patterns){*nodes, columns, rows, ARENA_NEW(heap, float, (size_t)columns * nodes->nx),
                      ARENA_NEW(heap, float, (size_t)rows * nodes->nz)};
    if (heap->failed)
        return false;
    fill(kind, columns, nodes->nx, set->across);
    fill(kind, rows, nodes->nz, set->down);
    return true;
}

void patterns_sum(const patterns *set, const float *sizes, float *scratch, float *values)
{
    int nx = set->nodes.nx;
    int nz = set->nodes.nz;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, set->columns, nz, set->rows, 1, sizes,
                set->rows, set->down, nz, 0, scratch, nz);
    cblas_sgemm(CblasRowMajor, CblasTrans, CblasNoTrans, nx, nz, set->columns, 1, set->across, nx,
                scratch, nz, 0, values, nz);
}

void patterns_project(const patterns *set, const float *values, float *scratch, float *sizes)
{
    int nx = set->nodes.nx;
    int nz = set->nodes.nz;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, set->columns, nz, nx, 1, set->across, nx,
                values, nz, 0, scratch, nz);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, set->columns, set->rows, nz, 1, scratch,
                nz, set->down, nz, 0, sizes, set->rows);
}
