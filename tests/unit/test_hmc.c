/* The sampler and its diagnostics, on distributions and chains whose answers are known. */
#include "check.h"

#include "sample/convergence.h"
#include "sample/hmc.h"

#include <gsl/gsl_statistics_float.h>
#include <math.h>

enum { CHAINS = 4, DRAWS = 5000, ALL = CHAINS * DRAWS };

/* x is N(1, 0.5^2), and y is x^2 + N(0, 0.7^2). */
static double banana(void *context, const float *point, float *gradient)
{
    const double *spoil = context;
    double across = (point[0] - 1) / 0.25;
    double off = (point[1] - point[0] * point[0]) / 0.49;
    gradient[0] = (float)((2 * point[0] * off - across) * *spoil);
    gradient[1] = (float)(-off * *spoil);
    return -(across * across * 0.25 + off * off * 0.49) / 2;
}

static double half_normal(void *context, const float *point, float *gradient)
{
    (void)context;
    gradient[0] = -point[0];
    return point[0] > 0 ? -point[0] * point[0] / 2.0 : -INFINITY;
}

static mixing sample_last_entry(hmc_target target, float *values)
{
    arena heap = {0};
    for (int k = 0; k < CHAINS; k++) {
        hmc_chain chain;
        assert_true(hmc_start(&chain, target, random_start(5, k), &heap));
        for (int draw = -200; draw < DRAWS; draw++) {
            hmc_move(&chain, draw < 0);
            hmc_turn(&chain, target.size == 2 ? (float[]){0.6F, 0.8F} : (float[]){1}, 1);
            if (draw >= 0)
                values[k * DRAWS + draw] = chain.now.point[target.size - 1];
        }
    }
    arena_free(&heap);
    mixing found;
    error err = {0};
    assert_true(mixing_of(values, CHAINS, DRAWS, &found, &err));
    assert_true(found.rhat < 1.02);
    return found;
}

static void recovers_a_curved_density_with_a_right_or_wrong_gradient(void **state)
{
    (void)state;
    static float values[ALL];
    double spoils[] = {1, 0.8};
    for (int k = 0; k < 2; k++) {
        mixing found = sample_last_entry((hmc_target){2, banana, &spoils[k]}, values);
        double sd = sqrt(4 * 0.25 + 2 * 0.25 * 0.25 + 0.49);
        assert_true(found.ess > 1000);
        assert_near(gsl_stats_float_mean(values, 1, ALL), 1.25, 4 * sd / sqrt(found.ess));
        assert_near(gsl_stats_float_sd(values, 1, ALL), sd, 0.08);
    }
}

static void refuses_points_outside_the_support(void **state)
{
    (void)state;
    static float values[ALL];
    mixing found = sample_last_entry((hmc_target){1, half_normal, NULL}, values);
    assert_true(gsl_stats_float_min(values, 1, ALL) > 0);
    assert_near(gsl_stats_float_mean(values, 1, ALL), sqrt(2 / M_PI), 4 * 0.6 / sqrt(found.ess));
}

/* Autoregressive chains of unit variance, of which the first is stretched, moved and tilted. */
static mixing mixing_of_chains(double correlation, double stretch, double move, double tilt)
{
    static float values[ALL];
    random_stream stream = random_start(11, 0);
    double value = 0;
    for (int i = 0; i < ALL; i++) {
        value = correlation * value + sqrt(1 - correlation * correlation) * random_normal(&stream);
        values[i] =
            (float)(i < DRAWS ? stretch * value + move + tilt * (2.0 * i / DRAWS - 1) : value);
    }
    mixing found;
    error err = {0};
    assert_true(mixing_of(values, CHAINS, DRAWS, &found, &err));
    return found;
}

static void ess_is_that_of_an_autoregression(void **state)
{
    (void)state;
    const double correlations[] = {-0.3, 0, 0.5, 0.9};
    for (int k = 0; k < 4; k++) {
        mixing found = mixing_of_chains(correlations[k], 1, 0, 0);
        assert_near(found.ess / ALL * (1 + correlations[k]) / (1 - correlations[k]), 1, 0.15);
        assert_near(found.rhat, 1, 0.01);
    }
}

static void rhat_sees_a_chain_that_differs_in_place_spread_or_trend(void **state)
{
    (void)state;
    assert_true(mixing_of_chains(0, 1, 1, 0).rhat > 1.05);
    assert_true(mixing_of_chains(0, 3, 0, 0).rhat > 1.05);
    assert_true(mixing_of_chains(0, 1, 0, 2).rhat > 1.05);
}

static void chains_that_never_move_have_not_mixed(void **state)
{
    (void)state;
    const float stuck[2 * MIXING_LEAST_DRAWS] = {0};
    mixing found;
    error err = {0};
    assert_true(mixing_of(stuck, 2, MIXING_LEAST_DRAWS, &found, &err));
    assert_true(found.rhat > 100 && found.ess == 1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovers_a_curved_density_with_a_right_or_wrong_gradient),
        cmocka_unit_test(refuses_points_outside_the_support),
        cmocka_unit_test(ess_is_that_of_an_autoregression),
        cmocka_unit_test(rhat_sees_a_chain_that_differs_in_place_spread_or_trend),
        cmocka_unit_test(chains_that_never_move_have_not_mixed),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
