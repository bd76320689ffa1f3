#include "prior/lattice.h"

#include "core/wide.h"

#include <math.h>
#include <string.h>

lattice lattice_over(grid fine, int every, double through_x_m)
{
    int before = (int)lround((through_x_m - fine.left_m) / fine.step_m);
    int added = (every - before % every) % every;
    int spans = (fine.nx + added - 1 + every - 1) / every;
    fine.left_m -= added * fine.step_m;
    fine.nx = spans * every + 1;
    return (lattice){fine, every, spans + 1, fine.nz};
}

size_t lattice_place(const lattice *nodes, size_t node)
{
    size_t nz = nodes->nz;
    return node / nz * nodes->every * nz + node % nz;
}

WIDE void lattice_expand(const lattice *nodes, const float *values, float *fine)
{
    size_t nz = nodes->nz;
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way = (float)(ix % nodes->every) / (float)nodes->every;
        const float *left = values + (size_t)(ix / nodes->every) * nz;
        const float *right = way > 0 ? left + nz : left;
        for (size_t iz = 0; iz < nz; iz++)
            fine[iz] = left[iz] + way * (right[iz] - left[iz]);
    }
}

WIDE void lattice_roughen(const lattice *nodes, const float *other, float *fine)
{
    size_t nz = nodes->nz;
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way = (float)(ix % nodes->every) / (float)nodes->every;
        float share = sqrtf(way * (1 - way));
        const float *left = other + (size_t)(ix / nodes->every) * nz;
        for (size_t iz = 0; way > 0 && iz < nz; iz++)
            fine[iz] += share * (left[nz + iz] - left[iz]);
    }
}

void lattice_gather(const lattice *nodes, const float *fine, float *weights)
{
    size_t nz = nodes->nz;
    memset(weights, 0, lattice_nodes(nodes) * sizeof *weights);
    for (int ix = 0; ix < nodes->fine.nx; ix++, fine += nz) {
        float way = (float)(ix % nodes->every) / (float)nodes->every;
        float *left = weights + (size_t)(ix / nodes->every) * nz;
        float *right = way > 0 ? left + nz : left;
        for (size_t iz = 0; iz < nz; iz++) {
            left[iz] += (1 - way) * fine[iz];
            right[iz] += way * fine[iz];
        }
    }
}

int lattice_left(const lattice *nodes, int fine_node, float *way)
{
    int ix = fine_node / nodes->nz;
    *way = (float)(ix % nodes->every) / (float)nodes->every;
    return ix / nodes->every * nodes->nz + fine_node % nodes->nz;
}

void lattice_add(const lattice *nodes, int fine_node, float weight, sparse *weights)
{
    float way;
    int left = lattice_left(nodes, fine_node, &way);
    sparse_add(weights, left, (1 - way) * weight);
    if (way > 0)
        sparse_add(weights, left + nodes->nz, way * weight);
}
