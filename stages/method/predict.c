#include "method/predict.h"

#include <math.h>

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
