#include "series/walls.h"

#include <math.h>
#include <string.h>

/* The sum of the products of two fields' differences, between nodes `apart` in the array. */
static double roughness(const grid *nodes, size_t apart, const float *one, const float *other)
{
    size_t count = grid_nodes(nodes);
    size_t line = apart == 1 ? (size_t)nodes->nz : count;
    double sum = 0;
    for (size_t first = 0; first < count; first += line)
        for (size_t node = first + apart; node < first + line; node++)
            sum += (one[node] - one[node - apart]) * (other[node] - other[node - apart]);
    return sum;
}

/* Of a field with itself, it is positive where the field is layered enough. */
static double layering(const walls *limits, const float *one, const float *other)
{
    return roughness(&limits->nodes, 1, one, other) -
           limits->anisotropy * roughness(&limits->nodes, (size_t)limits->nodes.nz, one, other);
}

double walls_excess(const walls *limits, const float *values)
{
    const grid *nodes = &limits->nodes;
    double excess = 0;
    for (size_t node = 0; node < grid_nodes(nodes); node++)
        if (fabsf(values[node]) > limits->reach)
            excess += fabsf(values[node]) - limits->reach;
    if (isnan(limits->anisotropy))
        return excess;
    double across = limits->anisotropy * roughness(nodes, (size_t)nodes->nz, values, values);
    return excess + (across > 0 ? fmax(1 - roughness(nodes, 1, values, values) / across, 0) : 0);
}

/* When the layering, which is quadratic in time, next falls through 0. */
static double until_unlayered(const walls *limits, const float *values, const float *rates)
{
    double now = fmax(layering(limits, values, values), 0);
    double rise = layering(limits, values, rates);
    double bend = layering(limits, rates, rates);
    double root = sqrt(rise * rise - bend * now);
    if (rise < 0)
        return isnan(root) ? INFINITY : now / (root - rise);
    return bend < 0 ? (rise + root) / -bend : INFINITY;
}

static void layering_normal(const walls *limits, const float *values, const float *rates,
                            float time, float *normal)
{
    size_t nz = (size_t)limits->nodes.nz;
    for (size_t node = 0; node < grid_nodes(&limits->nodes); node++)
        for (int down = 0; down <= 1; down++) {
            if (down ? node % nz == 0 : node < nz)
                continue;
            size_t before = node - (down ? 1 : nz);
            float step = values[node] - values[before] + time * (rates[node] - rates[before]);
            step *= down ? 1 : (float)-limits->anisotropy;
            normal[node] += step;
            normal[before] -= step;
        }
}

double walls_clearance(const walls *limits, const float *values, const float *rates, double span,
                       float *normal)
{
    size_t count = grid_nodes(&limits->nodes);
    size_t first = count; /* the node that meets its limit, if any does */
    double clear =
        isnan(limits->anisotropy) ? span : fmin(span, until_unlayered(limits, values, rates));
    for (size_t node = 0; node < count; node++) {
        float end = values[node] + (float)clear * rates[node];
        if (fabsf(end) > limits->reach && end * rates[node] > 0) {
            clear = fmax((copysignf(limits->reach, end) - values[node]) / rates[node], 0);
            first = node;
        }
    }
    memset(normal, 0, count * sizeof *normal);
    if (first < count)
        normal[first] = 1;
    else if (clear < span)
        layering_normal(limits, values, rates, (float)clear, normal);
    return fmin(clear, span);
}
