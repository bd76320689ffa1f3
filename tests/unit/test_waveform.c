/* The parts of the method waveform, each on a problem whose answer is known. */
#include "check.h"
#include "core/random.h"
#include "waveform/flags.h"
#include "waveform/mixture.h"
#include "waveform/surrogate.h"

#include <math.h>

enum { COUNT = 200, DRAWS = 4000 };
static const trace_outline OUTLINE = {.dominant_ghz = 1, .cutoff_ghz = 2, .peak_ns = 5};

static double bell(double time_ns)
{
    return exp(-pow(time_ns - 20, 2) / 8);
}

static void the_envelope_ignores_phase_wow_and_what_is_above_the_band(void **state)
{
    (void)state;
    double amplitudes[1200], greatest = 0;
    for (int i = 0; i < 1200; i++) {
        double t = 0.05 * i;
        amplitudes[i] =
            bell(t) * sin(2 * M_PI * t + 1) + 3 + 0.02 * t + 0.3 * sin(2 * M_PI * 6 * t);
        greatest = fmax(greatest, amplitudes[i]);
    }
    const surface_trace trace = {amplitudes, 1200, .step_ns = 0.05};
    trace_view view = {.count = COUNT, .start_ns = 3, .step_ns = 0.25};
    arena heap = {0};
    float envelope[COUNT];
    assert_true(view_observe(&view, &trace, &OUTLINE, &heap));
    view_envelope(&view, view.observed, NULL, envelope);
    for (int i = 0; i < COUNT; i++)
        assert_near(greatest * envelope[i], bell(3 + 0.25 * i), 0.02);
    assert_near(3 + 0.25 * signal_onset(envelope, COUNT, 0.5), 20 - sqrt(8 * M_LN2), 0.05);
    arena_free(&heap);
}

static void the_misfit_is_the_papers_at_any_scale(void **state)
{
    (void)state;
    assert_near(signal_misfit((float[]){3, 4}, (float[]){50, 0}, 2), 0.8, 1e-6);
    assert_near(signal_misfit((float[]){3, 4}, (float[]){6, 8}, 2), 0, 1e-6);
}

static double lag_one(const float *values)
{
    return signal_gain(values + 1, values, COUNT - 1);
}

static void correlated_residuals_come_out_white(void **state)
{
    (void)state;
    const trace_view view = {.count = COUNT, .step_ns = 0.25};
    float envelope[COUNT] = {0}, residuals[COUNT], white[COUNT];
    const double link = 0.88, none[COUNT] = {0};
    random_stream stream = random_start(1, 0);
    double drift = 0, squares = 0;
    for (int i = 0; i < COUNT; i++) {
        drift = link * drift + sqrt(1 - link * link) * random_normal(&stream);
        residuals[i] = (float)(0.1 * drift + 0.01 * random_normal(&stream));
    }
    residual_law law;
    arena heap = {0};
    error err;
    assert_true(residuals_init(&law, &view, &OUTLINE, envelope, 0.02, &heap, &err));
    assert_true(residuals_learn(&law, residuals, none, 1, &err));
    signal_combine(residuals, COUNT, law.whitener, COUNT, white);
    for (int i = 0; i < COUNT; i++)
        squares += white[i] * white[i];
    assert_true(lag_one(residuals) > 0.75);
    assert_near(lag_one(white), 0, 0.15);
    assert_near(squares / COUNT, 1, 0.1);
    arena_free(&heap);
}

/* Branin's function, whose least value is 0.3979. */
static double branin(void *context, const double *point)
{
    ++*(int *)context;
    double x = 15 * point[0] - 5, y = 15 * point[1];
    return pow(y - 5.1 * x * x / (4 * M_PI * M_PI) + 5 * x / M_PI - 6, 2) +
           10 * (1 - 1 / (8 * M_PI)) * cos(x) + 10;
}

static void bayesian_optimisation_needs_few_points(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 4; seed++) {
        int calls = 0;
        double best[2];
        error err;
        assert_true(
            surrogate_minimise(&(surrogate_task){2, branin, &calls, 16, 44, seed}, best, &err));
        assert_int_equal(calls, 60);
        assert_near(branin(&calls, best), 0.3979, 0.02);
    }
}

static void a_mixture_learns_two_modes_and_forgets_no_third(void **state)
{
    (void)state;
    static double points[DRAWS];
    random_stream stream = random_start(2, 0);
    for (int i = 0; i < DRAWS; i++)
        points[i] = i % 4 ? 3 + 0.5 * random_normal(&stream) : -2 + random_normal(&stream);
    mixture map;
    arena heap = {0};
    assert_true(mixture_init(&map, 1, &heap));
    const double starts[] = {-1, 2, 50};
    for (int i = 0; i < 3; i++)
        mixture_add(&map, &starts[i], (double[]){1}, false)->weight = 1;
    assert_true(mixture_fit(&map, points, DRAWS, 0));
    assert_near(map.parts[0].weight, 0.25, 0.01);
    assert_near(*map.parts[0].mean, -2, 0.1);
    assert_near(*map.parts[1].factor, 0.5, 0.03);
    assert_near(*map.parts[2].mean, 50, 0);
    assert_true(map.parts[2].weight > 0.01);
    arena_free(&heap);
}

/* One draw in `every` is `gap` sds up. */
static bool has_two_modes(int every, double gap, double modes[2])
{
    float draws[DRAWS];
    random_stream stream = random_start(3, 0);
    for (int i = 0; i < DRAWS; i++)
        draws[i] = (float)(random_normal(&stream) + (i % every ? 0 : gap));
    distribution found;
    error err;
    assert_true(distribution_of(draws, NULL, DRAWS, &found, &err));
    return flags_two_modes(&found.density, 1, modes);
}

static void two_modes_are_told_from_a_shoulder_and_from_strays(void **state)
{
    (void)state;
    double modes[2];
    assert_false(has_two_modes(4, 0, modes));
    assert_false(has_two_modes(4, 2.5, modes));
    assert_false(has_two_modes(200, 8, modes));
    assert_true(has_two_modes(4, 8, modes));
    assert_near(modes[0], 0, 0.4);
    assert_near(modes[1], 8, 0.4);
}

/* The optical path stands in for the soil's index, which must leave the stated prior as it is. */
static void the_prior_is_the_stated_one_in_the_samplers_coordinates(void **state)
{
    (void)state;
    const layer_settings cover = {
        .thickness_m = NAN, .thickness_limits_m = {0, 0.16}, .eps_limits = {1, 4}};
    const layer_settings soil = {
        .thickness_m = NAN, .thickness_limits_m = {NAN, NAN}, .eps_limits = {4, 16}};
    const station_settings station = {
        .plate = true, .plate_depth_m = 0.2, .layers = {&cover, &soil}, .layer_count = 2};
    unknowns space;
    unknowns_of_station(&station, &space);
    unknowns_settle(&space);
    assert_int_equal(space.size, 3);
    random_stream stream = random_start(4, 0);
    double total = 0, index = 0, thin = 0;
    for (int i = 0; i < 200000; i++) {
        double point[3], back[3], values[MOST_VALUES];
        for (int k = 0; k < 3; k++)
            point[k] = random_uniform(&stream);
        unknowns_values(&space, point, values);
        unknowns_point(&space, values, back);
        assert_near(back[1] + back[2], point[1] + point[2], 1e-9);
        double weight = exp(unknowns_log_prior(&space, values));
        total += weight;
        index += weight * values[layer_value(1, LAYER_INDEX)];
        thin += weight * (values[layer_value(0, LAYER_THICKNESS)] < 0.04);
    }
    assert_near(index / total, 3, 0.02);
    assert_near(thin / total, 0.5, 0.02);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(the_envelope_ignores_phase_wow_and_what_is_above_the_band),
        cmocka_unit_test(the_misfit_is_the_papers_at_any_scale),
        cmocka_unit_test(correlated_residuals_come_out_white),
        cmocka_unit_test(bayesian_optimisation_needs_few_points),
        cmocka_unit_test(a_mixture_learns_two_modes_and_forgets_no_third),
        cmocka_unit_test(two_modes_are_told_from_a_shoulder_and_from_strays),
        cmocka_unit_test(the_prior_is_the_stated_one_in_the_samplers_coordinates),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
