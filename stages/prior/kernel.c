#include "prior/kernel.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <stdlib.h>

static float whittle(double r)
{
    const double uncorrelated = 25; /* further out, values would become slow denormals */
    if (r > uncorrelated)
        return 0;
    return r > 0 ? (float)(r * gsl_sf_bessel_K1(r)) : 1;
}

bool kernel_init(kernel *correlation, const lattice *nodes, double across_m, double down_m,
                 arena *heap, error *err)
{
    int nx = nodes->nx;
    int nz = nodes->nz;
    float *by_lag = ARENA_NEW(heap, float, lattice_nodes(nodes));
    float *entry = ARENA_UNSET(heap, float, (size_t)nz *(2 * nx - 1) * nz);
    if (!by_lag || !entry)
        return FAIL_MEMORY(err);
    *correlation = (kernel){*nodes, entry};
    for (int ix = 0; ix < nx; ix++)
        for (int iz = 0; iz < nz; iz++)
            by_lag[ix * nz + iz] =
                whittle(nodes->fine.step_m * hypot(ix * nodes->every / across_m, iz / down_m));
    for (int from = 0; from < nz; from++)
        for (int lag = 1 - nx; lag < nx; lag++)
            for (int iz = 0; iz < nz; iz++)
                *entry++ = by_lag[abs(lag) * nz + abs(iz - from)];
    return true;
}

static const float *kernel_row(const void *source, size_t node)
{
    const kernel *correlation = source;
    size_t nx = correlation->nodes.nx;
    size_t nz = correlation->nodes.nz;
    return correlation->table + ((node % nz) * (2 * nx - 1) + nx - 1 - node / nz) * nz;
}

symmetric kernel_matrix(const kernel *correlation, const float *sd)
{
    return (symmetric){lattice_nodes(&correlation->nodes), kernel_row, correlation, sd, 0};
}

/* Smooths along one axis, which has `length` nodes that lie `stride` apart. */
static void smooth_axis(const float *from, size_t count, int length, int stride, double sd_steps,
                        float *to)
{
    enum { MOST_REACH = 127 };
    int reach = (int)fmin(ceil(4 * sd_steps), MOST_REACH);
    double bell[MOST_REACH + 1];
    for (int lag = 0; lag <= MOST_REACH; lag++)
        bell[lag] = lag <= reach ? exp(-0.5 * lag * lag / (sd_steps * sd_steps)) : 0;
    for (size_t node = 0; node < count; node++) {
        int place = (int)(node / stride) % length;
        double sum = 0;
        double total = 0;
        for (int lag = -reach; lag <= reach; lag++) {
            if (place + lag < 0 || place + lag >= length)
                continue;
            sum += bell[abs(lag)] * from[(int)node + lag * stride];
            total += bell[abs(lag)];
        }
        to[node] = (float)(sum / total);
    }
}

bool kernel_smooth(const lattice *nodes, double across_m, double down_m, float *values, error *err)
{
    size_t count = lattice_nodes(nodes);
    float *half_way = calloc(count, sizeof *half_way);
    if (!half_way)
        return FAIL_MEMORY(err);
    smooth_axis(values, count, nodes->nx, nodes->nz, across_m / lattice_across_m(nodes), half_way);
    smooth_axis(half_way, count, nodes->nz, 1, down_m / nodes->fine.step_m, values);
    free(half_way);
    return true;
}
