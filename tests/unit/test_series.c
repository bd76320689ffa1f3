/* The fields that `dream` and `dct` sample, and the draw of the noise in `mcmc`. */
#include "check.h"
#include "prior/circulant.h"
#include "prior/patterns.h"
#include "sample/gamma.h"

#include <gsl/gsl_cdf.h>
#include <math.h>

enum { NX = 12, NZ = 20, NODES = NX * NZ, MIDDLE = 5 * NZ + 9, VARIABLES = 60 };
static const grid NODE_GRID = {0, 0, 0.25, NX, NZ};

/* Of the middle node with every other, summed exactly over the variables. */
static void covariance_of(const matern *model, size_t variables, double *covariance)
{
    error err;
    arena heap = {0};
    float *amplitude = ARENA_NEW(&heap, float, circulant_frequencies(&NODE_GRID));
    float *scores = ARENA_NEW(&heap, float, variables);
    circulant *field = circulant_new(&NODE_GRID, variables, model, 1, 1, &err);
    circulant_spectrum(field, 0, model, amplitude);
    for (size_t k = 0; k < variables; k++) {
        float values[NODES];
        scores[k] = 1;
        circulant_simulate(field, 0, amplitude, scores, values);
        scores[k] = 0;
        for (int node = 0; node < NODES; node++)
            covariance[node] += values[node] * values[MIDDLE];
    }
    circulant_free(field);
    arena_free(&heap);
}

/* The closed forms for shapes of 1/2 and 3/2, whose integral scales are 1 and 2 lengths. */
static double expected(const matern *model, int node)
{
    int columns = node / NZ - MIDDLE / NZ;
    double across = 0.25 * columns;
    double down = 0.25 * (node % NZ - MIDDLE % NZ);
    double angle = model->angle_deg * M_PI / 180;
    double lag = hypot(across * sin(angle) + down * cos(angle),
                       (across * cos(angle) - down * sin(angle)) / model->ratio) /
                 model->scale_m;
    return model->sd * model->sd * (model->shape < 1 ? exp(-lag) : (1 + 2 * lag) * exp(-2 * lag));
}

static void whole_fields_have_the_matern_covariance(void **state)
{
    (void)state;
    const matern models[] = {{2, 0.8, 69, 0.5, 0.5}, {2, 1, 120, 0.3, 1.5}};
    for (const matern *model = models; model < models + 2; model++) {
        double covariance[NODES] = {0};
        covariance_of(model, circulant_frequencies(&NODE_GRID), covariance);
        for (int node = 0; node < NODES; node++)
            assert_near(covariance[node], expected(model, node), 0.03);
    }
}

static void reduced_fields_keep_it_roughly(void **state)
{
    (void)state;
    const matern model = {1, 1, 90, 0.5, 1.5};
    double covariance[NODES] = {0};
    covariance_of(&model, 250, covariance);
    double squares = 0;
    for (int node = 0; node < NODES; node++)
        squares += pow(covariance[node] - expected(&model, node), 2);
    assert_near(sqrt(squares / NODES), 0, 0.05);
}

/* A covariance cut off at the torus's edge has a kink there. That gives the field a roughness along
 * the axes, as streaks, which a smooth model must not have. */
static void long_scales_leave_no_streaks(void **state)
{
    (void)state;
    const matern model = {1, 3, 90, 1, 1.5};
    double covariance[NODES] = {0};
    covariance_of(&model, circulant_frequencies(&NODE_GRID), covariance);
    double roughness = covariance[MIDDLE] - covariance[MIDDLE + NZ];
    double curvature =
        3 * covariance[MIDDLE] - 4 * covariance[MIDDLE + NZ] + covariance[MIDDLE + 2 * NZ];
    double true_curvature =
        3 - 4 * expected(&model, MIDDLE + NZ) + expected(&model, MIDDLE + 2 * NZ);
    assert_true(roughness < 1 - expected(&model, MIDDLE + NZ));
    assert_near(curvature / true_curvature, 0.75, 0.25);
}

static double dot(const float *first, const float *second, size_t count)
{
    double sum = 0;
    for (size_t i = 0; i < count; i++)
        sum += first[i] * second[i];
    return sum;
}

static void fill(float *values, size_t count, uint64_t seed)
{
    random_stream stream = random_start(seed, 0);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)random_normal(&stream);
}

static void the_reduction_has_its_transpose(void **state)
{
    (void)state;
    error err;
    arena heap = {0};
    const matern model = {1, 1, 80, 0.4, 0.7};
    size_t frequencies = circulant_frequencies(&NODE_GRID);
    float *amplitude = ARENA_NEW(&heap, float, frequencies);
    float *spectrum = ARENA_NEW(&heap, float, frequencies);
    float scores[VARIABLES], slopes[VARIABLES], weights[NODES], values[NODES];
    fill(scores, VARIABLES, 1);
    fill(weights, NODES, 2);
    circulant *field = circulant_new(&NODE_GRID, VARIABLES, &model, 1, 1, &err);
    circulant_spectrum(field, 0, &model, amplitude);
    circulant_simulate(field, 0, amplitude, scores, values);
    circulant_transform(field, 0, weights, 1, spectrum);
    circulant_reduce(field, amplitude, ARENA_NEW(&heap, float, frequencies), spectrum, 1, slopes);
    assert_near(dot(slopes, scores, VARIABLES), dot(weights, values, NODES), 1e-3);
    circulant_free(field);
    arena_free(&heap);
}

static void cosines_are_orthogonal_and_blocks_tile_the_grid(void **state)
{
    (void)state;
    arena heap = {0};
    patterns set;
    float sizes[4 * 5], back[4 * 5], scratch[NODES], values[NODES];
    fill(sizes, 20, 3);
    assert_true(patterns_start(&set, PATTERNS_COSINE, &NODE_GRID, 4, 5, &heap));
    patterns_sum(&set, sizes, scratch, values);
    patterns_project(&set, values, scratch, back);
    for (int k = 0; k < 20; k++)
        assert_near(back[k] / NODES / cosine_mean_square(k / 5, k % 5), sizes[k], 1e-5);

    assert_true(patterns_start(&set, PATTERNS_GRID, &NODE_GRID, 4, 5, &heap));
    patterns_sum(&set, sizes, scratch, values);
    for (int node = 0; node < NODES; node++)
        assert_near(values[node], sizes[node / NZ / 3 * 5 + node % NZ / 4], 0);
    arena_free(&heap);
}

static void a_cut_gamma_has_its_quantiles(void **state)
{
    (void)state;
    enum { DRAWS = 4000 };
    const double cases[][2] = {{20, 40}, {20, 18}, {20, 10}, {1.5, 0.2}, {450, 400}};
    random_stream stream = random_start(5, 0);
    for (size_t k = 0; k < sizeof cases / sizeof *cases; k++) {
        double shape = cases[k][0], most = cases[k][1] / 2;
        double sum = 0;
        for (int i = 0; i < DRAWS; i++)
            sum += gsl_cdf_gamma_P(gamma_below(shape, 2, most, &stream), shape, 0.5);
        assert_near(sum / DRAWS / gsl_cdf_gamma_P(most, shape, 0.5), 0.5, 4 / sqrt(12 * DRAWS));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(whole_fields_have_the_matern_covariance),
        cmocka_unit_test(reduced_fields_keep_it_roughly),
        cmocka_unit_test(long_scales_leave_no_streaks),
        cmocka_unit_test(the_reduction_has_its_transpose),
        cmocka_unit_test(cosines_are_orthogonal_and_blocks_tile_the_grid),
        cmocka_unit_test(a_cut_gamma_has_its_quantiles),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
