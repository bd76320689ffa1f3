#include "probe/radar.h"

#include "core/arena.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <stdlib.h>

/* The upper triangle of `square` becomes `keep` times itself plus `share` of the covariance. */
static bool add_covariance(const radar_epoch *drawn, const float *values, size_t places,
                           double share, double keep, double *square)
{
    size_t members = drawn->members;
    double *spread = calloc(places * members, sizeof *spread);
    for (size_t p = 0; spread && p < places; p++) {
        double mean = 0;
        for (size_t m = 0; m < members; m++)
            mean += drawn->weight[m] * values[p * members + m];
        for (size_t m = 0; m < members; m++)
            spread[p * members + m] = sqrt(drawn->weight[m]) * (values[p * members + m] - mean);
    }
    if (spread)
        cblas_dsyrk(CblasRowMajor, CblasUpper, CblasNoTrans, (int)places, (int)members, share,
                    spread, (int)members, keep, square, (int)places);
    bool done = spread != NULL;
    free(spread);
    return done;
}

/* The baseline has no change, and its own errors are like those of the next epoch. */
static const radar_epoch *with_change(const radar_epoch *epochs, size_t count, size_t index)
{
    return epochs[index].change ? &epochs[index] : index + 1 < count ? &epochs[index + 1] : NULL;
}

static double entry(const double *upper, size_t size, size_t i, size_t j)
{
    return i < j ? upper[i * size + j] : upper[j * size + i];
}

/* A difference of covariances may have negative eigenvalues, which this raises to zero. */
static bool make_positive(size_t size, double *upper, double *result, double *values)
{
    int n = (int)size;
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', n, upper, n, values) != 0)
        return false;
    for (size_t k = 0; k < size; k++)
        cblas_dscal(n, sqrt(fmax(values[k], 0)), upper + k * size, 1);
    cblas_dsyrk(CblasColMajor, CblasLower, CblasNoTrans, n, n, 1, upper, n, 0, result, n);
    return true;
}

bool radar_covariance(const radar_epoch *epochs, size_t epoch_count, size_t places,
                      const calibration_point *points, size_t count, double *covariance,
                      size_t stride, error *err)
{
    arena heap = {0};
    double *lasting = ARENA_NEW(&heap, double, places *places);
    double *own = ARENA_NEW(&heap, double, places *places);
    double *values = ARENA_NEW(&heap, double, places);
    double share = 1 / (double)epoch_count;
    bool done = !heap.failed;
    for (size_t k = 0; done && k < epoch_count; k++) {
        const radar_epoch *changed = with_change(epochs, epoch_count, k);
        done = add_covariance(&epochs[k], epochs[k].index, places, share, 1, lasting);
        if (!done || !changed)
            continue;
        done = add_covariance(changed, changed->change, places, 0.5, 0, own);
        cblas_daxpy((int)(places * places), -share, own, 1, lasting, 1);
        for (size_t i = 0; i < count; i++)
            for (size_t j = 0; points[i].epoch == k && j < count; j++)
                if (points[j].epoch == k)
                    covariance[i * stride + j] +=
                        entry(own, places, points[i].place, points[j].place);
    }
    done = done && make_positive(places, lasting, own, values);
    for (size_t i = 0; done && i < count; i++)
        for (size_t j = 0; j < count; j++)
            covariance[i * stride + j] += entry(own, places, points[i].place, points[j].place);
    arena_free(&heap);
    return done || FAIL_MEMORY(err);
}
