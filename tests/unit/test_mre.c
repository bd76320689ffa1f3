/* MRE priors and memory functions, against GSL's quadrature and closed forms. */
#include "check.h"

#include "memory/function.h"
#include "prior/mre.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_integration.h>
#include <gsl/gsl_randist.h>
#include <math.h>

typedef struct {
    const density *table;
    double origin;
    int power;
} integrand;

static double integrand_at(double value, void *context)
{
    const integrand *form = context;
    return pow(value - form->origin, form->power) * exp(density_log(form->table, value));
}

static double integral(const density *table, double origin, int power)
{
    integrand form = {table, origin, power};
    gsl_function function = {integrand_at, &form};
    gsl_integration_glfixed_table *rule = gsl_integration_glfixed_table_alloc(16);
    double sum = 0;
    for (int bin = 0; bin < PDF_BINS; bin++)
        sum += gsl_integration_glfixed(&function, density_edge(table, bin),
                                       density_edge(table, bin + 1), rule);
    gsl_integration_glfixed_table_free(rule);
    return sum;
}

static double curvature(const density *table, int edge)
{
    return table->log_height[edge - 1] - 2 * table->log_height[edge] + table->log_height[edge + 1];
}

static void truncated_normal_has_its_moments(void **state)
{
    (void)state;
    /* Lower, upper, mean, sd. A normal that is merely cut off would miss all but the last. */
    const double cases[][4] = {{5, 13, 9, 2},  {3, 25, 5.5, 2},  {1, 81, 3.2, 2},
                               {3, 25, 22, 2}, {0, 1, 0.3, 0.2}, {1, 81, 7, 0.01}};
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        const double *wanted = cases[i];
        density table = mre_from_moments(wanted[0], wanted[1], wanted[2], wanted[3]);
        assert_true(table.lower >= wanted[0] && table.upper <= wanted[1]);
        assert_near(integral(&table, 0, 0), 1, 1e-9);
        assert_near(integral(&table, 0, 1), wanted[2], 1e-4 * wanted[3]);
        assert_near(sqrt(integral(&table, wanted[2], 2)), wanted[3], 1e-4 * wanted[3]);
        assert_true(curvature(&table, 10) < 0);
        assert_near(curvature(&table, 10), curvature(&table, 90), 1e-9);
    }
}

static void truncated_exponential_is_equation_5(void **state)
{
    (void)state;
    const double betas[] = {0.4, -0.2, 2};
    const double lower = 0.25;
    const double upper = 15;
    for (size_t i = 0; i < sizeof betas / sizeof *betas; i++) {
        double beta = betas[i];
        double mass = exp(-beta * lower) - exp(-beta * upper);
        double mean = 1 / beta + (lower * exp(-beta * lower) - upper * exp(-beta * upper)) / mass;
        density table = mre_from_mean(lower, upper, mean);
        assert_near(integral(&table, 0, 1), mean, 1e-4);
        assert_near(density_log(&table, 3), log(beta * exp(-beta * 3) / mass), 1e-3);
        assert_near(density_quantile(&table, 0.3), -log(exp(-beta * lower) - 0.3 * mass) / beta,
                    1e-4);
        assert_near(density_below(&table, density_quantile(&table, 0.9)), 0.9, 1e-9);
    }
}

static void impossible_moments_give_the_widest_density(void **state)
{
    (void)state;
    density level = mre_from_moments(0, 1, 0.5, 3);
    assert_near(density_describe(&level).sd, sqrt(1.0 / 12), 1e-6);
    density beyond = mre_from_moments(3, 25, 40, 2);
    assert_near(integral(&beyond, 0, 0), 1, 1e-9);
    assert_near(integral(&beyond, 0, 1), 24.5, 0.4);
}

static void normals_multiply_by_their_precisions(void **state)
{
    (void)state;
    density memory = memory_widened(30, 0.6, 0.8, 1, 81);
    density prior = mre_from_moments(1, 81, 35, 2);
    density product = density_product(&memory, &prior);
    distribution result = density_describe(&product);
    assert_near(result.mean, 31, 0.01);
    assert_near(result.sd, sqrt(0.8), 0.005);
    assert_near(result.p95, 31 + gsl_cdf_gaussian_Pinv(0.95, sqrt(0.8)), 0.015);
}

static void published_memory_only_narrows(void **state)
{
    (void)state;
    density normal = mre_from_moments(1, 81, 12, 1);
    distribution last = density_describe(&normal);
    density memory = memory_as_published(&last, 3, 25);
    assert_near(memory.lower, 10, 1e-4);
    assert_near(memory.upper, 14, 1e-4);
    double cut_variance = 1 - 4 * gsl_ran_ugaussian_pdf(2) / erf(M_SQRT2);
    assert_near(density_describe(&memory).sd, sqrt(cut_variance), 0.005);
    assert_near(memory_as_published(&last, 11, 25).lower, 11, 0);

    last.sd = 0;
    memory = memory_as_published(&last, 13, 25);
    assert_near(density_describe(&memory).mean, 13, 0.01);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(truncated_normal_has_its_moments),
        cmocka_unit_test(truncated_exponential_is_equation_5),
        cmocka_unit_test(impossible_moments_give_the_widest_density),
        cmocka_unit_test(normals_multiply_by_their_precisions),
        cmocka_unit_test(published_memory_only_narrows),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
