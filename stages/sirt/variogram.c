#include "sirt/variogram.h"

enum { MOST_LAGS = 64, TRIED_RANGES = 200 };

typedef struct {
    double lag_m, semivariance, weight;
} lag;

static lag measure(const grid *nodes, const float *values, int across, int down, double anisotropy)
{
    double squares = 0;
    for (int ix = 0; ix + across < nodes->nx; ix++)
        for (int iz = 0; iz + down < nodes->nz; iz++) {
            int node = ix * nodes->nz + iz;
            double difference = values[node + across * nodes->nz + down] - values[node];
            squares += difference * difference;
        }
    double pairs = (double)(nodes->nx - across) * (nodes->nz - down);
    double lag_m = nodes->step_m * variogram_lag_m(across, down, anisotropy);
    /* Long lags are seen in few independent pairs. */
    return (lag){lag_m, squares / (2 * pairs), pairs / lag_m};
}

/* Along both axes, out to half of the grid. */
static int measure_lags(const grid *nodes, const float *values, double anisotropy, lag *lags)
{
    int count = 0;
    for (int step = 1; step <= nodes->nx / 2; step += nodes->nx / MOST_LAGS + 1)
        lags[count++] = measure(nodes, values, step, 0, anisotropy);
    for (int step = 1; step <= nodes->nz / 2; step += nodes->nz / MOST_LAGS + 1)
        lags[count++] = measure(nodes, values, 0, step, anisotropy);
    return count;
}

/* The sum of squares that the range explains, with its best sill. */
static double explained(const lag *lags, int count, double range_m)
{
    double cross = 0;
    double own = 0;
    for (const lag *each = lags; each < lags + count; each++) {
        double shape = 1 - variogram_correlation(each->lag_m, range_m);
        cross += each->weight * shape * each->semivariance;
        own += each->weight * shape * shape;
    }
    return cross * cross / own;
}

double variogram_range_m(const grid *nodes, const float *values, double anisotropy, double least_m,
                         double most_m)
{
    lag lags[MOST_LAGS];
    int count = measure_lags(nodes, values, anisotropy, lags);
    double best = 0;
    double best_m = most_m;
    for (int i = 0; i <= TRIED_RANGES; i++) {
        double range_m = least_m * pow(most_m / least_m, (double)i / TRIED_RANGES);
        double score = explained(lags, count, range_m);
        if (score > best) {
            best = score;
            best_m = range_m;
        }
    }
    return best_m;
}
