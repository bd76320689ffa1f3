#include "method/predict.h"

#include <math.h>
#include <stdlib.h>

static double delay_ns(const delay_curve *curve, size_t member, double at)
{
    if (curve->knots == 0)
        return 0;
    const float *delay = curve->delay_ns + member * curve->knots;
    size_t next = 0;
    while (next < curve->knots && curve->at[next] < at)
        next++;
    if (next == 0 || next == curve->knots)
        return delay[next ? next - 1 : 0];
    double share = (at - curve->at[next - 1]) / (curve->at[next] - curve->at[next - 1]);
    return delay[next - 1] + share * (delay[next] - delay[next - 1]);
}

static double pick_delay_ns(const pick_errors *errors, size_t member, const pick *pair)
{
    bool reversed = pair->tx_x_m > pair->rx_x_m;
    double angle =
        atan2(fabs(pair->rx_depth_m - pair->tx_depth_m), fabs(pair->rx_x_m - pair->tx_x_m));
    return delay_ns(&errors->angle, member, angle * 180 / M_PI) +
           delay_ns(&errors->left, member, reversed ? pair->rx_depth_m : pair->tx_depth_m) +
           delay_ns(&errors->right, member, reversed ? pair->tx_depth_m : pair->rx_depth_m);
}

bool predict_picks(const ensemble *ground, const pick_errors *errors, pick *picks, size_t count,
                   error *err)
{
    eikonal *solver = eikonal_new(&ground->nodes, picks, count, ground->physics, err);
    if (!solver)
        return false;
    arena heap = {0};
    float *time_ns = ARENA_NEW(&heap, float, count);
    double *sum = ARENA_NEW(&heap, double, count);
    double *squares = ARENA_NEW(&heap, double, count);
    bool done = !heap.failed || FAIL_MEMORY(err);
    double total = 0;
    for (size_t member = 0; done && member < ground->members; member++) {
        const float *slowness_ns_m = ground->slowness_ns_m + member * grid_nodes(&ground->nodes);
        double weight = ground->weight[member];
        total += weight;
        done = eikonal_trace(solver, slowness_ns_m, time_ns, NULL, err);
        for (size_t i = 0; done && i < count; i++) {
            double picked_ns = time_ns[i] + pick_delay_ns(errors, member, &picks[i]);
            sum[i] += weight * picked_ns;
            squares[i] += weight * picked_ns * picked_ns;
        }
    }
    for (size_t i = 0; done && i < count; i++) {
        picks[i].time_ns = sum[i] / total;
        double variance = fmax(squares[i] / total - picks[i].time_ns * picks[i].time_ns, 0);
        picks[i].sd_ns = sqrt(variance + errors->noise_ns * errors->noise_ns);
    }
    arena_free(&heap);
    eikonal_free(solver);
    return done;
}

static double square(double value)
{
    return value * value;
}

/* A pair and its reverse have the same path. */
static double squared_distance_m2(const pick *a, const pick *b)
{
    double same = square(a->tx_x_m - b->tx_x_m) + square(a->tx_depth_m - b->tx_depth_m) +
                  square(a->rx_x_m - b->rx_x_m) + square(a->rx_depth_m - b->rx_depth_m);
    double reversed = square(a->tx_x_m - b->rx_x_m) + square(a->tx_depth_m - b->rx_depth_m) +
                      square(a->rx_x_m - b->tx_x_m) + square(a->rx_depth_m - b->tx_depth_m);
    return same < reversed ? same : reversed;
}

/* A mean of the `time_ns` of the neighbours, which falls to 0 where there are none. */
static double misfit_near(const pick *pair, const pick *misfits, size_t count)
{
    const double reach_m = 0.4;
    double weights = 0.5;
    double sum_ns = 0;
    for (const pick *other = misfits; other < misfits + count; other++) {
        double apart = squared_distance_m2(pair, other) / (reach_m * reach_m);
        double weight = apart < 25 ? exp(-apart / 2) : 0;
        weights += weight;
        sum_ns += weight * other->time_ns;
    }
    return sum_ns / weights;
}

bool predict_carry_misfit(const ensemble *ground, const pick_errors *errors, const pick *seen,
                          size_t seen_count, pick *picks, size_t count, error *err)
{
    enum { MOST_USED = 3000 };
    size_t used = seen_count < MOST_USED ? seen_count : MOST_USED;
    if (used == 0)
        return true;
    pick *misfits = calloc(used, sizeof *misfits);
    if (!misfits)
        return FAIL_MEMORY(err);
    for (size_t k = 0; k < used; k++)
        misfits[k] = seen[k * seen_count / used];
    bool done = predict_picks(ground, errors, misfits, used, err);
    for (size_t k = 0; k < used; k++)
        misfits[k].time_ns = seen[k * seen_count / used].time_ns - misfits[k].time_ns;
    for (size_t i = 0; done && i < count; i++)
        picks[i].time_ns += misfit_near(&picks[i], misfits, used);
    free(misfits);
    return done;
}
