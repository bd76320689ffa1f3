#include "check.h"
#include "moisture/summary.h"

#include <gsl/gsl_cdf.h>

enum { DRAWS = 4000, MEMBERS = 2000, NX = 4, NZ = 5, NODES = NX * NZ };

static const double NORMAL_P95 = 1.6448536;
static const grid NODE_GRID = {-0.2, 3.9, 0.5, NX, NZ};
static const panel CELLS = {0, 4, 0.4, 3, 4, false};

static petrophysics soil_of(petrophysics_model model)
{
    petrophysics soil;
    settings_default(&petrophysics_settings, &soil);
    soil.model = model;
    soil.a = 0.115;
    soil.b = -0.176;
    return soil;
}

static double theta_of(petrophysics soil, double eps)
{
    moisture_curve curve = petrophysics_curve(&soil, NULL);
    return moisture_at(&curve, sqrt(eps));
}

static void topp_gives_its_known_values(void **state)
{
    (void)state;
    assert_near(theta_of(soil_of(MODEL_TOPP), 10), 0.1883, 1e-9);
    assert_near(theta_of(soil_of(MODEL_TOPP), 20), 0.3454, 1e-9);
}

/* Water has a permittivity of 80.10 at 20 C, and of 87.74 at 0 C. */
static void crim_inverts_the_mixing_law(void **state)
{
    (void)state;
    petrophysics soil = soil_of(MODEL_CRIM);
    soil.porosity = 0.4;
    soil.grain_eps = 4;
    const double cases[][3] = {{20, 80.10, 0}, {20, 80.10, 0.4}, {0, 87.74, 0.25}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        soil.temperature_c = cases[i][0];
        double theta = cases[i][2];
        double index = 0.6 * 2 + theta * sqrt(cases[i][1]) + (0.4 - theta);
        assert_near(theta_of(soil, index * index), theta, 2e-5);
    }
}

static void a_calibration_is_linear_in_the_index(void **state)
{
    (void)state;
    assert_near(theta_of(soil_of(MODEL_CALIBRATION), 16), 0.284, 1e-12);
}

static void check_normal(const distribution *found, double mean, double sd)
{
    assert_near(found->mean, mean, 0.005 * sd);
    assert_near(found->sd, sd, 0.005 * sd);
    assert_near(found->p05, mean - NORMAL_P95 * sd, 0.01 * sd);
    assert_near(found->p50, mean, 0.01 * sd);
    assert_near(found->p95, mean + NORMAL_P95 * sd, 0.01 * sd);
    for (int z = -2; z <= 2; z++)
        assert_near(pdf_below(&found->density, mean + z * sd), gsl_cdf_ugaussian_P(z), 0.004);
}

static void equal_weights_describe_a_normal(void **state)
{
    (void)state;
    static float values[DRAWS];
    for (int i = 0; i < DRAWS; i++)
        values[i] = (float)(0.1 + 0.02 * gsl_cdf_ugaussian_Pinv((i * 7 % DRAWS + 0.5) / DRAWS));
    distribution found;
    error err;
    assert_true(distribution_of(values, NULL, DRAWS, &found, &err));
    check_normal(&found, 0.1, 0.02);
}

static void weights_turn_a_wide_uniform_into_a_normal(void **state)
{
    (void)state;
    static float values[DRAWS];
    static double weights[DRAWS];
    for (int i = 0; i < DRAWS; i++) {
        values[i] = (float)(20.0 * i / DRAWS);
        weights[i] = 3 * exp(-0.5 * pow(values[i] - 7, 2));
    }
    distribution found;
    error err;
    assert_true(distribution_of(values, weights, DRAWS, &found, &err));
    check_normal(&found, 7, 1);
    assert_true(found.density.upper < 13);
}

static void a_certain_value_has_no_spread_and_nan_is_refused(void **state)
{
    (void)state;
    distribution found;
    error err;
    assert_true(distribution_of((float[]){2, 9, 2}, (double[]){1, 0, 1}, 3, &found, &err));
    assert_near(found.sd, 0, 0);
    assert_near(found.p95, 2, 0);
    assert_near(pdf_below(&found.density, 1.99), 0, 0);
    assert_near(pdf_below(&found.density, 2.01), 1, 0);
    assert_false(distribution_of((float[]){2, NAN}, NULL, 2, &found, &err));
    assert_int_equal(err.kind, ERROR_NUMERIC);
}

/* In member m the index is 2 + 0.5 x + 0.2 (depth - 4) + `sd` z_m, and 0.1 less at the baseline. */
static moisture_map summarise(const petrophysics *soil, double sd, const box *zone)
{
    static float now[MEMBERS][NODES];
    static float before[MEMBERS][NODES];
    static double weight[MEMBERS];
    for (int m = 0; m < MEMBERS; m++) {
        weight[m] = 1.0 / MEMBERS;
        for (int node = 0; node < NODES; node++) {
            int column = node / NZ;
            double index = 2 + 0.5 * (NODE_GRID.left_m + 0.5 * column) +
                           0.2 * (NODE_GRID.top_m + 0.5 * (node % NZ) - 4) +
                           sd * gsl_cdf_ugaussian_Pinv((m + 0.5) / MEMBERS);
            now[m][node] = (float)(index / LIGHT_M_PER_NS);
            before[m][node] = (float)((index - 0.1) / LIGHT_M_PER_NS);
        }
    }
    const ensemble ground = {.nodes = NODE_GRID,
                             .members = MEMBERS,
                             .slowness_ns_m = *now,
                             .baseline_ns_m = *before,
                             .weight = weight};
    const moisture_input input = {&ground, &CELLS, zone, 1, soil, .seed = 1};
    moisture_map map = {0};
    error err;
    assert_true(moisture_summarise(&input, &map, &err));
    return map;
}

static void a_cell_is_the_mean_over_its_area(void **state)
{
    (void)state;
    petrophysics soil = soil_of(MODEL_CALIBRATION);
    moisture_map map = summarise(&soil, 0, &(box){0, 1, 4, 5});
    const moisture *cell = &map.cells[1 * CELLS.rows + 2]; /* centred on x 0.6, depth 5 */
    double index = 2 + 0.5 * 0.6 + 0.2;
    double variance = (0.5 * 0.5 + 0.2 * 0.2) * 0.4 * 0.4 / 12;
    assert_near(cell->eps.mean, index * index + variance, 1e-5);
    assert_near(cell->theta.mean, soil.a * index + soil.b, 1e-6);
    assert_near(cell->change.mean, soil.a * 0.1, 1e-6);
    arena_free(&map.heap);
}

static void a_zone_keeps_the_correlation_between_its_cells(void **state)
{
    (void)state;
    petrophysics soil = soil_of(MODEL_CALIBRATION);
    moisture_map map = summarise(&soil, 0.1, &(box){0.1, 1.1, 4.05, 5.45});
    check_normal(&map.zones[0].summary.theta, soil.a * (2 + 0.5 * 0.6 + 0.2 * 0.75) + soil.b,
                 soil.a * 0.1);
    assert_near(map.zones[0].summary.change.sd, 0, 1e-6);
    arena_free(&map.heap);
}

static void an_uncertain_intercept_widens_moisture_but_not_change(void **state)
{
    (void)state;
    petrophysics soil = soil_of(MODEL_CALIBRATION);
    soil.b_sd = 0.02;
    moisture_map map = summarise(&soil, 0, &(box){0, 1, 4, 5});
    assert_near(map.cells[0].theta.sd, 0.02, 0.001);
    assert_near(map.zones[0].summary.theta.sd, 0.02, 0.001);
    assert_near(map.cells[0].change.sd, 0, 1e-6);
    arena_free(&map.heap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(topp_gives_its_known_values),
        cmocka_unit_test(crim_inverts_the_mixing_law),
        cmocka_unit_test(a_calibration_is_linear_in_the_index),
        cmocka_unit_test(equal_weights_describe_a_normal),
        cmocka_unit_test(weights_turn_a_wide_uniform_into_a_normal),
        cmocka_unit_test(a_certain_value_has_no_spread_and_nan_is_refused),
        cmocka_unit_test(a_cell_is_the_mean_over_its_area),
        cmocka_unit_test(a_zone_keeps_the_correlation_between_its_cells),
        cmocka_unit_test(an_uncertain_intercept_widens_moisture_but_not_change),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
