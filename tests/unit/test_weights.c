/* Both kinds of Sobol weighting, on problems whose posterior has a closed form. */
#include "check.h"

#include "core/random.h"
#include "sample/box_normal.h"
#include "sample/rounds.h"
#include "sample/weights.h"
#include "sample/welford.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_statistics_double.h>
#include <math.h>

enum { DIMENSIONS = 49, SAMPLES = 4096 };
static const double NOISE_SD = 0.5;

static double observed(int dimension)
{
    return sin(dimension);
}

/* Under a standard normal prior, each coordinate is observed once. */
static double log_likelihood(void *context, const double *point, int worker)
{
    (void)context;
    (void)worker;
    double sum = 0;
    for (int k = 0; k < DIMENSIONS; k++)
        sum -= 0.5 * pow((point[k] - observed(k)) / NOISE_SD, 2);
    return sum;
}

static rounds_result run_rounds(int most_rounds, arena *heap)
{
    rounds_task task = {.dimensions = DIMENSIONS,
                        .log_ratio = log_likelihood,
                        .samples = SAMPLES,
                        .most_rounds = most_rounds,
                        .enough_ess = 0.7 * SAMPLES};
    rounds_result result;
    error err = {0};
    assert_true(rounds_sample(&task, heap, &result, &err));
    return result;
}

static void rounds_reach_a_posterior_that_one_round_misses(void **state)
{
    (void)state;
    arena heap = {0};
    assert_true(run_rounds(1, &heap).ess < 5);
    rounds_result last = run_rounds(30, &heap);
    assert_true(last.ess >= 0.7 * SAMPLES);
    double variance = 1 / (1 + 1 / (NOISE_SD * NOISE_SD));
    for (int k = 0; k < DIMENSIONS; k++) {
        assert_near(gsl_stats_wmean(last.weight, 1, last.point + k, DIMENSIONS, last.count),
                    observed(k) * (1 - variance), 0.025);
        assert_near(gsl_stats_wsd(last.weight, 1, last.point + k, DIMENSIONS, last.count),
                    sqrt(variance), 0.025);
    }
    arena_free(&heap);
}

/* Seven tenths of the mass lie 3.6 sds from the prior's mean, in the first two coordinates. */
static double two_modes(void *context, const double *point, int worker)
{
    (void)context;
    (void)worker;
    return log(0.3 + 0.7 * exp(3 * point[0] - 2 * point[1] - 6.5));
}

static void rounds_find_a_second_mode(void **state)
{
    (void)state;
    arena heap = {0};
    rounds_task task = {.dimensions = DIMENSIONS,
                        .log_ratio = two_modes,
                        .samples = SAMPLES,
                        .most_rounds = 10,
                        .enough_ess = 0.5 * SAMPLES};
    rounds_result last;
    error err = {0};
    assert_true(rounds_sample(&task, &heap, &last, &err));
    assert_true(last.ess >= 0.5 * SAMPLES);
    assert_near(gsl_stats_wmean(last.weight, 1, last.point, DIMENSIONS, last.count), 2.1, 0.1);
    assert_near(gsl_stats_wmean(last.weight, 1, last.point + 1, DIMENSIONS, last.count), -1.4, 0.1);
    arena_free(&heap);
}

/* One parameter with a standard normal prior, and observations that are multiples of it. */
typedef struct {
    size_t observations;
    double truth;
} line;

static double prior_draw(size_t sample)
{
    return gsl_cdf_ugaussian_Pinv(fmod((double)(sample + 1) * (sqrt(5) - 1) / 2, 1));
}

static void line_residuals(void *context, size_t sample, int worker, float *residual)
{
    (void)worker;
    const line *problem = context;
    for (size_t i = 0; i < problem->observations; i++)
        residual[i] = (float)((double)(i + 1) * (problem->truth - prior_draw(sample)));
}

/* Scaling by Welford's sd makes each observation as precise as the prior. */
static void published_weights_give_the_closed_form(void **state)
{
    (void)state;
    static double values[SAMPLES];
    static double log_weight[SAMPLES];
    static double weight[SAMPLES];
    line problem = {99, 0.8};
    welford_task task = {SAMPLES, problem.observations, line_residuals, .context = &problem};
    long calls = 0;
    error err = {0};
    assert_true(welford_weigh(&task, log_weight, &calls, &err));
    assert_in_range(calls, SAMPLES + 1, 1.5 * SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++)
        values[i] = prior_draw(i);
    weights_from_logs(log_weight, SAMPLES, weight);
    assert_near(gsl_stats_wmean(weight, 1, values, 1, SAMPLES), 0.99 * problem.truth, 0.002);
    assert_near(gsl_stats_wsd(weight, 1, values, 1, SAMPLES), 0.1, 0.002);

    double variance = gsl_stats_variance(values, 1, SAMPLES);
    for (size_t i = 0; i < SAMPLES; i++) {
        double stored = -0.5 * 99 * pow(problem.truth - values[i], 2) / variance;
        if (isfinite(log_weight[i]))
            assert_near(log_weight[i], stored, 1e-4);
        else
            assert_true(stored < -20);
    }
}

static void resampling_follows_the_weights(void **state)
{
    (void)state;
    const double log_weight[] = {-INFINITY, 1000, 1000 + log(3), NAN};
    double weight[4];
    assert_near(weights_from_logs(log_weight, 4, weight), 1.6, 1e-9);
    assert_near(weights_from_logs(log_weight, 1, weight), 0, 0);
    size_t chosen[400];
    size_t count[4] = {0};
    size_t early[4] = {0};
    weights_resample(weight, 4, 1, 400, chosen);
    for (size_t i = 0; i < 400; i++) {
        count[chosen[i]]++;
        early[chosen[i]] += i < 100;
    }
    assert_int_equal(count[1], 100);
    assert_int_equal(count[2], 300);
    assert_in_range(early[1], 12, 38);
}

static void the_kernel_is_as_wide_as_the_posterior(void **state)
{
    (void)state;
    const float values[] = {9, 11};
    const double weight[] = {0.5, 0.5};
    distribution summary = {.sd = 1};
    weights_kernel_pdf(values, weight, 2, 5, 15, &summary);
    assert_near(pdf_below(&summary.density, 9), (0.5 + gsl_cdf_ugaussian_P(-2)) / 2, 1e-3);
}

/* The mass of a correlated normal's quadrant is 1/4 + asin(correlation) / 2 pi. */
static void the_boxed_proposal_knows_its_density(void **state)
{
    (void)state;
    const double rho = 0.6;
    double mean[] = {0, 0};
    double factor[] = {1, 0, rho, 0.8};
    const double lower[] = {0, 0};
    const double upper[] = {100, 100};
    box_normal proposal = {2, mean, factor, lower, upper};
    random_stream stream = random_start(1, 0);
    double mass = 0;
    double p[2];
    for (int i = 0; i < SAMPLES; i++) {
        double scores[] = {random_normal(&stream), random_normal(&stream)};
        double log_proposal = box_normal_draw(&proposal, scores, p);
        assert_true(p[0] >= 0 && p[1] >= -1e-12);
        double form = (p[0] * p[0] - 2 * rho * p[0] * p[1] + p[1] * p[1]) / (1 - rho * rho);
        mass += exp(-form / 2 - log_proposal) / sqrt(1 - rho * rho) / SAMPLES;
    }
    assert_near(mass, 0.25 + asin(rho) / (2 * M_PI), 0.004);

    /* Far in the tail, and half of it is cut off: Q(x) = Q(10) / 2. */
    box_normal_draw(&proposal, (double[]){10, 0}, p);
    assert_near(p[0], 10.068, 0.002);

    mean[0] = -500;
    assert_true(isfinite(box_normal_draw(&proposal, (double[]){1, -1}, p)));
    assert_near(p[0], 0.1, 0.1);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rounds_reach_a_posterior_that_one_round_misses),
        cmocka_unit_test(rounds_find_a_second_mode),
        cmocka_unit_test(published_weights_give_the_closed_form),
        cmocka_unit_test(resampling_follows_the_weights),
        cmocka_unit_test(the_kernel_is_as_wide_as_the_posterior),
        cmocka_unit_test(the_boxed_proposal_knows_its_density),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
