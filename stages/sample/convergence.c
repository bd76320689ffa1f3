#include "sample/convergence.h"

#include "core/arena.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_sort_double.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

static const double WORST_RHAT = 1000;

/* Each chain cut in two, so that a trend within a chain shows as a difference between chains. */
typedef struct {
    size_t count, length;
    double *values, *scores; /* [half][draw] */
    double *means;
    size_t *order;
    double within, total; /* variances of the scores: in one half, and over all of them */
} halves;

/* Ties share their mean rank. */
static void score_ranks(const halves *split)
{
    size_t size = split->count * split->length;
    gsl_sort_index(split->order, split->values, 1, size);
    for (size_t first = 0, end = 1; end <= size; end++) {
        if (end < size && split->values[split->order[end]] == split->values[split->order[first]])
            continue;
        double rank = (double)(first + end + 1) / 2;
        double score = gsl_cdf_ugaussian_Pinv((rank - 0.375) / ((double)size + 0.25));
        while (first < end)
            split->scores[split->order[first++]] = score;
    }
}

/* Leaves each half's scores centred. */
static double rhat_of(halves *split)
{
    double length = (double)split->length;
    score_ranks(split);
    split->within = 0;
    for (size_t half = 0; half < split->count; half++) {
        double *scores = split->scores + half * split->length;
        split->means[half] = gsl_stats_mean(scores, 1, split->length);
        for (size_t i = 0; i < split->length; i++) {
            scores[i] -= split->means[half];
            split->within += scores[i] * scores[i] / (length - 1) / (double)split->count;
        }
    }
    split->total =
        split->within * (length - 1) / length + gsl_stats_variance(split->means, 1, split->count);
    return split->within > 1e-12 ? fmin(sqrt(split->total / split->within), WORST_RHAT)
                                 : WORST_RHAT;
}

static double correlation_at(const halves *split, size_t lag)
{
    double sum = 0;
    for (size_t half = 0; half < split->count; half++) {
        const double *scores = split->scores + half * split->length;
        sum += cblas_ddot((int)(split->length - lag), scores, 1, scores + lag, 1);
    }
    double covariance = sum / (double)(split->count * split->length);
    return lag == 0 ? 1 : 1 - (split->within - covariance) / split->total;
}

/* Geyer's initial monotone sequence: sums of neighbouring correlations are positive and fall. */
static double ess_of(const halves *split)
{
    double size = (double)(split->count * split->length);
    double time = -1;
    double pair = INFINITY;
    for (size_t lag = 0; lag + 1 < split->length; lag += 2) {
        pair = fmin(pair, correlation_at(split, lag) + correlation_at(split, lag + 1));
        if (pair <= 0)
            break;
        time += 2 * pair;
    }
    return size / fmax(time, 1 / log10(size));
}

static mixing examine(halves *split)
{
    mixing result = {.rhat = rhat_of(split), .ess = 1};
    if (result.rhat == WORST_RHAT)
        return result;
    result.ess = ess_of(split);
    size_t size = split->count * split->length;
    double median =
        (split->values[split->order[size / 2 - 1]] + split->values[split->order[size / 2]]) / 2;
    for (size_t i = 0; i < size; i++)
        split->values[i] = fabs(split->values[i] - median);
    result.rhat = fmax(result.rhat, rhat_of(split));
    return result;
}

bool mixing_of(const float *values, size_t chains, size_t draws, mixing *result, error *err)
{
    arena heap = {0};
    halves split = {.count = 2 * chains, .length = draws / 2};
    split.values = ARENA_NEW(&heap, double, chains *draws);
    split.scores = ARENA_NEW(&heap, double, chains *draws);
    split.order = ARENA_NEW(&heap, size_t, chains * draws);
    split.means = ARENA_NEW(&heap, double, split.count);
    bool done = !heap.failed || FAIL_MEMORY(err);
    for (size_t half = 0; done && half < split.count; half++) {
        const float *from = values + half / 2 * draws + half % 2 * (draws - split.length);
        for (size_t i = 0; i < split.length; i++)
            split.values[half * split.length + i] = from[i];
    }
    if (done)
        *result = examine(&split);
    arena_free(&heap);
    return done;
}

mixing mixing_worse(mixing first, mixing second)
{
    return (mixing){fmax(first.rhat, second.rhat), fmin(first.ess, second.ess)};
}
