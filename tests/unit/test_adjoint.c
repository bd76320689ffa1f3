/* The solver's gradient against differences of its own times. */
#include "check.h"
#include "core/random.h"
#include "forward/eikonal.h"

#include <math.h>

enum { NX = 17, NZ = 19, NODES = NX * NZ, STATIONS = 11, PAIRS = STATIONS * STATIONS, TRIALS = 24 };
static const grid GRID = {-0.2, 0, 0.2, NX, NZ};

/* Rough enough that rays turn back and run along the edges. */
static void draw_ground(random_stream *stream, float *slowness_ns_m)
{
    double phase = 6 * random_uniform(stream);
    for (int x = 0; x < NX; x++)
        for (int z = 0; z < NZ; z++)
            slowness_ns_m[x * NZ + z] = (float)(10 * exp(0.4 * sin(0.9 * x + phase) * cos(0.8 * z) +
                                                         0.05 * random_normal(stream)));
}

static double weighted_ns(eikonal *solver, const float *ground, const float *way, float step,
                          const float *weight)
{
    float moved[NODES];
    float time_ns[PAIRS];
    for (int node = 0; node < NODES; node++)
        moved[node] = ground[node] + step * way[node];
    eikonal_solve(solver, moved, time_ns);
    double sum = 0;
    for (int i = 0; i < PAIRS; i++)
        sum += (double)weight[i] * time_ns[i];
    return sum;
}

/* Returns the error of one directional derivative, as a share of their usual size. */
static double try_direction(eikonal *solver, random_stream *stream)
{
    const float step = 0.004F;
    float ground[NODES];
    float way[NODES];
    float gradient[NODES];
    float weight[PAIRS];
    draw_ground(stream, ground);
    for (int node = 0; node < NODES; node++)
        way[node] = (float)random_normal(stream);
    for (int i = 0; i < PAIRS; i++)
        weight[i] = (float)random_normal(stream);
    double rise = weighted_ns(solver, ground, way, step, weight) -
                  weighted_ns(solver, ground, way, -step, weight);
    weighted_ns(solver, ground, way, 0, weight);
    eikonal_gradient(solver, weight, gradient);
    double slope = 0;
    double squares = 0;
    for (int node = 0; node < NODES; node++) {
        slope += gradient[node] * way[node];
        squares += gradient[node] * gradient[node];
    }
    return fabs(slope - rise / (2 * step)) / sqrt(squares);
}

/* The times have kinks and small jumps, which spoil a few of the differences. */
static void check(eikonal_options options, double from_x_m)
{
    pick pairs[PAIRS];
    for (int from = 0; from < STATIONS; from++)
        for (int to = 0; to < STATIONS; to++)
            pairs[from * STATIONS + to] = (pick){.tx_x_m = from_x_m,
                                                 .tx_depth_m = 0.05 + 0.33 * from,
                                                 .rx_x_m = 2.83 - from_x_m,
                                                 .rx_depth_m = 0.1 + 0.3 * to};
    error err;
    eikonal *solver = eikonal_new(&GRID, pairs, PAIRS, options, &err);
    assert_true(solver && eikonal_keep_fields(solver, &err));
    random_stream stream = random_start(1, 0);
    int close = 0;
    for (int trial = 0; trial < TRIALS; trial++)
        close += try_direction(solver, &stream) < 0.03;
    assert_in_range(close, 2 * TRIALS / 3, TRIALS);
    eikonal_free(solver);
}

static void agrees_with_differences(void **state)
{
    (void)state;
    for (simd_kind simd = SIMD_PORTABLE; simd <= SIMD_AVX512; simd++)
        if (eikonal_supports(simd)) {
            check((eikonal_options){.simd = simd}, 0);
            check((eikonal_options){.simd = simd, .air = true}, 2.83);
            check((eikonal_options){.simd = simd, .refine = 2}, 0.07);
        }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_differences)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
