#include "prior/lattice.h"

#include "core/wide.h"

#include <math.h>
#include <string.h>

lattice lattice_over(grid fine, int every, double left_m, double right_m)
{
    int first = (int)lround((left_m - fine.left_m) / fine.step_m);
    int spans = (int)fmax(ceil((right_m - left_m) / fine.step_m / every - 1e-6), 1);
    if (fine.nx <= first + spans * every)
        fine.nx = first + spans * every + 1;
    return (lattice){fine, first, every, spans + 1, fine.nz};
}

size_t lattice_place(const lattice *nodes, size_t node)
{
    size_t nz = nodes->nz;
    return (nodes->first + node / nz * nodes->every) * nz + node % nz;
}

/* The first node of the lattice's column at or to the left of a fine one, and the way to the next.
 */
static size_t column_of(const lattice *nodes, int ix, float *way)
{
    int last = (nodes->nx - 1) * nodes->every;
    ix -= nodes->first;
    ix = ix < 0 ? 0 : ix > last ? last : ix;
    *way = (float)(ix % nodes->every) / (float)nodes->every;
    return (size_t)(ix / nodes->every) * nodes->nz;
}

WIDE void lattice_expand(const lattice *nodes, const float *values, float *fine)
{
    size_t nz = nodes->nz;
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way;
        const float *left = values + column_of(nodes, ix, &way);
        const float *right = way > 0 ? left + nz : left;
        for (size_t iz = 0; iz < nz; iz++)
            fine[iz] = left[iz] + way * (right[iz] - left[iz]);
    }
}

WIDE void lattice_roughen(const lattice *nodes, const float *other, float *fine)
{
    size_t nz = nodes->nz;
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way;
        const float *left = other + column_of(nodes, ix, &way);
        float share = sqrtf(way * (1 - way));
        for (size_t iz = 0; way > 0 && iz < nz; iz++)
            fine[iz] += share * (left[nz + iz] - left[iz]);
    }
}

void lattice_gather(const lattice *nodes, const float *fine, float *weights)
{
    size_t nz = nodes->nz;
    memset(weights, 0, lattice_nodes(nodes) * sizeof *weights);
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way;
        float *left = weights + column_of(nodes, ix, &way);
        float *right = way > 0 ? left + nz : left;
        for (size_t iz = 0; iz < nz; iz++) {
            left[iz] += (1 - way) * fine[iz];
            right[iz] += way * fine[iz];
        }
    }
}

int lattice_left(const lattice *nodes, int fine_node, float *way)
{
    return (int)column_of(nodes, fine_node / nodes->nz, way) + fine_node % nodes->nz;
}

void lattice_add(const lattice *nodes, int fine_node, float weight, sparse *weights)
{
    float way;
    int left = lattice_left(nodes, fine_node, &way);
    sparse_add(weights, left, (1 - way) * weight);
    if (way > 0)
        sparse_add(weights, left + nodes->nz, way * weight);
}
