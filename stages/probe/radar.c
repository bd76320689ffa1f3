#include "probe/radar.h"

#include "core/arena.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>
#include <string.h>

typedef struct {
    size_t places;
    double *spread;   /* [place][member] */
    double *baseline; /* [place][place], like the next two */
    double *change, *vectors;
    double *values;
    double *lasting; /* [point][place]: the rows of the root of each epoch's `change` */
} workspace;

static double mean_at(const radar_epoch *drawn, const float *values, size_t place)
{
    double mean = 0;
    for (size_t m = 0; values && m < drawn->members; m++)
        mean += drawn->weight[m] * values[place * drawn->members + m];
    return mean;
}

/* `square` becomes `keep` times itself plus `share` of the members' covariance. */
static void add_covariance(const workspace *work, const radar_epoch *drawn, const float *values,
                           double share, double keep, double *square)
{
    size_t members = drawn->members;
    for (size_t p = 0; p < work->places; p++) {
        double mean = mean_at(drawn, values, p);
        for (size_t m = 0; m < members; m++)
            work->spread[p * members + m] =
                sqrt(drawn->weight[m]) * (values[p * members + m] - mean);
    }
    int n = (int)work->places, k = (int)members;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasTrans, n, n, k, share, work->spread, k,
                work->spread, k, keep, square, n);
}

/* Symmetric roots make the errors of two epochs as alike as their covariances allow. */
static bool add_lasting(const workspace *work, size_t epoch, const calibration_point *points,
                        size_t count)
{
    size_t size = work->places;
    memcpy(work->vectors, work->change, size * size * sizeof *work->vectors);
    if (LAPACKE_dsyev(LAPACK_COL_MAJOR, 'V', 'L', (int)size, work->vectors, (int)size,
                      work->values))
        return false;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; points[i].epoch == epoch && k < size; k++) {
            const double *vector = work->vectors + k * size;
            cblas_daxpy((int)size, sqrt(fmax(work->values[k], 0)) * vector[points[i].place], vector,
                        1, work->lasting + i * size, 1);
        }
    return true;
}

static void add_new(const workspace *work, size_t epoch, const calibration_point *points,
                    size_t count, double *covariance, size_t stride)
{
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; points[i].epoch == epoch && j < count; j++)
            if (points[j].epoch == epoch)
                covariance[i * stride + j] +=
                    work->change[points[i].place * work->places + points[j].place];
}

static bool fill_covariance(const workspace *work, const radar_epoch *epochs, size_t epoch_count,
                            const calibration_point *points, size_t count, double *covariance,
                            size_t stride)
{
    for (size_t k = 0; k < epoch_count; k++) {
        add_covariance(work, &epochs[k], epochs[k].baseline, 1 / (double)epoch_count, 1,
                       work->baseline);
        /* The baseline's survey has new errors too, like those of the next. */
        const radar_epoch *changed = &epochs[k + (!epochs[k].change && k + 1 < epoch_count)];
        if (!changed->change)
            continue;
        add_covariance(work, changed, changed->change, 1, 0, work->change);
        add_new(work, k, points, count, covariance, stride);
        if (epochs[k].change && !add_lasting(work, k, points, count))
            return false;
    }
    size_t size = work->places;
    for (size_t i = 0; i < count; i++)
        for (size_t j = 0; j < count; j++)
            covariance[i * stride + j] +=
                work->baseline[points[i].place * size + points[j].place] +
                cblas_ddot((int)size, work->lasting + i * size, 1, work->lasting + j * size, 1);
    return true;
}

bool radar_describe(const radar_epoch *epochs, size_t epoch_count, size_t places,
                    calibration_point *points, size_t count, double *covariance, size_t stride,
                    error *err)
{
    /* Each survey revises the baseline. Taken for a change, that would flatten the slope. */
    const radar_epoch *last = &epochs[epoch_count - 1];
    for (calibration_point *one = points; one < points + count; one++)
        one->index = mean_at(last, last->baseline, one->place) +
                     mean_at(&epochs[one->epoch], epochs[one->epoch].change, one->place);
    size_t members = 0, square = places * places;
    for (size_t k = 0; k < epoch_count; k++)
        members = epochs[k].members > members ? epochs[k].members : members;
    arena heap = {0};
    const workspace work = {places,
                            ARENA_NEW(&heap, double, (places * members)),
                            ARENA_NEW(&heap, double, square),
                            ARENA_NEW(&heap, double, square),
                            ARENA_NEW(&heap, double, square),
                            ARENA_NEW(&heap, double, places),
                            ARENA_NEW(&heap, double, (count * places))};
    bool done = heap.failed ? FAIL_MEMORY(err)
                            : fill_covariance(&work, epochs, epoch_count, points, count, covariance,
                                              stride) ||
                                  FAIL(err, ERROR_NUMERIC, "the ensemble's covariance has no root");
    arena_free(&heap);
    return done;
}
