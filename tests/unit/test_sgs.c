/* Sequential Gaussian simulation, against the variogram that it was asked for. */
#include "check.h"

#include "core/random.h"
#include "prior/sgs.h"
#include "sirt/variogram.h"

enum { NX = 41, NZ = 41, NODES = NX * NZ, PILOTS = 2 };
static const grid GRID = {0, 0, 0.25, NX, NZ};
static const int PILOT_NODE[PILOTS] = {10 * NZ + 5, 30 * NZ + 35};
static const double RANGE_M = 4;
static const double ANISOTROPY = 2;
static const double SILL = 2.5;

typedef struct {
    sgs_path path;
    sgs_kriging kriging[NODES];
    arena heap;
} simulator;

static simulator fixture;

static int plan(void **state)
{
    (void)state;
    if (!sgs_plan(&GRID, PILOT_NODE, PILOTS, ANISOTROPY, 1, &fixture.heap, &fixture.path))
        return -1;
    sgs_krige(&fixture.path, RANGE_M, SILL, fixture.kriging, NULL);
    return 0;
}

static int release(void **state)
{
    (void)state;
    arena_free(&fixture.heap);
    return 0;
}

static void fill_normal(uint64_t index, float *values)
{
    random_stream stream = random_start(2, index);
    for (int node = 0; node < NODES; node++)
        values[node] = (float)random_normal(&stream);
}

/* The pilot points are too far apart to be correlated, so their values may be independent. */
static void simulate(uint64_t index, float *values)
{
    fill_normal(index, values);
    for (int i = 0; i < PILOTS; i++)
        values[PILOT_NODE[i]] *= (float)sqrt(SILL);
    sgs_simulate(&fixture.path, fixture.kriging, values);
}

static double semivariance(const float *values, int across, int down)
{
    double squares = 0;
    for (int ix = 0; ix + across < NX; ix++)
        for (int iz = 0; iz + down < NZ; iz++)
            squares += pow(values[(ix + across) * NZ + iz + down] - values[ix * NZ + iz], 2);
    return squares / (2 * (NX - across) * (NZ - down));
}

static void simulations_have_the_variogram(void **state)
{
    (void)state;
    enum { RUNS = 200, LAGS = 8 };
    const int lags[LAGS][2] = {{1, 0}, {4, 0}, {10, 0}, {25, 0}, {0, 1}, {0, 3}, {0, 12}, {3, 2}};
    double measured[LAGS] = {0};
    float values[NODES];
    for (uint64_t run = 0; run < RUNS; run++) {
        simulate(run, values);
        for (int k = 0; k < LAGS; k++)
            measured[k] += semivariance(values, lags[k][0], lags[k][1]) / RUNS;
    }
    for (int k = 0; k < LAGS; k++) {
        double lag_m = GRID.step_m * hypot(lags[k][0], ANISOTROPY * lags[k][1]);
        double wanted = SILL * (1 - exp(-3 * lag_m / RANGE_M));
        assert_near(measured[k], wanted, 0.04 * wanted);
    }
}

static void the_mean_is_kriged_through_the_pilot_values(void **state)
{
    (void)state;
    float values[NODES] = {0};
    values[PILOT_NODE[0]] = 1;
    sgs_simulate(&fixture.path, fixture.kriging, values);
    assert_near(values[PILOT_NODE[0]], 1, 0);
    assert_near(values[PILOT_NODE[1]], 0, 0);
    for (int steps = 1; steps < 8; steps++)
        assert_near(values[PILOT_NODE[0] + steps * NZ], exp(-3 * steps * GRID.step_m / RANGE_M),
                    0.03);
}

static void the_adjoint_passes_the_dot_product_test(void **state)
{
    (void)state;
    float scores[NODES];
    float field[NODES];
    float probe[NODES];
    float pulled[NODES];
    fill_normal(1, scores);
    fill_normal(1, field);
    fill_normal(2, probe);
    fill_normal(2, pulled);
    sgs_simulate(&fixture.path, fixture.kriging, field);
    sgs_adjoint(&fixture.path, fixture.kriging, 1, pulled);
    double forward = 0;
    double backward = 0;
    for (int node = 0; node < NODES; node++) {
        forward += field[node] * probe[node];
        backward += scores[node] * pulled[node];
    }
    assert_true(fabs(forward) > 1);
    assert_near(forward, backward, 1e-3);
}

static void the_fit_finds_the_range(void **state)
{
    (void)state;
    enum { RUNS = 60 };
    float values[NODES] = {0};
    assert_near(variogram_range_m(&GRID, values, ANISOTROPY, 0.25, 15), 15, 0);
    double mean_log = 0;
    for (uint64_t run = 0; run < RUNS; run++) {
        simulate(run, values);
        mean_log += log(variogram_range_m(&GRID, values, ANISOTROPY, 0.25, 15)) / RUNS;
    }
    assert_near(exp(mean_log), RANGE_M, 0.1 * RANGE_M);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(simulations_have_the_variogram),
        cmocka_unit_test(the_mean_is_kriged_through_the_pilot_values),
        cmocka_unit_test(the_adjoint_passes_the_dot_product_test),
        cmocka_unit_test(the_fit_finds_the_range),
    };
    return cmocka_run_group_tests(tests, plan, release);
}
