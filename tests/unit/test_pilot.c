/* The whole sampler in rounds, on ground so even that it is linear and Gaussian: its members must
 * have the mean and sd that dense algebra gives for the exact variogram. */
#include "check.h"

#include "core/libraries.h"
#include "core/random.h"
#include "pilot/fit.h"
#include "pilot/refined.h"
#include "prior/mre.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_statistics_float.h>

enum { ANTENNAS = 7, PICKS = ANTENNAS * ANTENNAS, NX = 9, NZ = 9, NODES = NX * NZ };
static const panel CELLS = {0, 5, 0.25, NX - 3, NZ - 3, false};
static const error_options ERRORS = {0.1, 0.1};
static const double RANGE_M = 2;
static const double PILOT_EPS = 26;
static const pilot_options OPTIONS = {.pilot_points = 1,
                                      .prior_sd = 0.3,
                                      .eps_limits = {NAN, NAN},
                                      .anisotropy = 1,
                                      .node_m = NAN,
                                      .members = 4096,
                                      .most_picks = PICKS};

static void make_picks(pick *picks)
{
    random_stream stream = random_start(1, 0);
    for (int tx = 0; tx < ANTENNAS; tx++)
        for (int rx = 0; rx < ANTENNAS; rx++) {
            pick ray = {0, 5 + 0.25 * tx, 1.5, 5 + 0.25 * rx, 0, 0};
            ray.time_ns = pick_distance_m(&ray) * (slowness_of(25) + 0.03 * (tx + rx - 6)) +
                          0.1 * random_normal(&stream);
            picks[tx * ANTENNAS + rx] = ray;
        }
}

/* The range is held, and the pilot point's start is set against the picks. */
static void prepare(const method_input *input, method_output *output, pilot_problem *task)
{
    error err = {0};
    assert_true(pilot_prepare(input, &OPTIONS, false, output, task, &err));
    assert_int_equal(grid_nodes(&task->nodes), NODES);
    task->start[0] = mre_from_moments(1, 81, PILOT_EPS, OPTIONS.prior_sd);
    task->start[1] = mre_from_moments(0.25, 10, RANGE_M, 1e-3);
}

static double correlation(int one, int other)
{
    int across = one / NZ - other / NZ;
    return exp(-3 * 0.25 * hypot(across, one % NZ - other % NZ) / RANGE_M);
}

/* The simulation is kriged through a pilot value that has its own normal. The level of the whole
 * ground is free too, and the pilot's normal holds at the fitted level. */
static void find_prior(const pilot_linear *model, float *mean, float (*covariance)[NODES])
{
    int pilot = model->task->pilot_node[0];
    double pilot_sd = slowness_of(PILOT_EPS) * OPTIONS.prior_sd / (2 * PILOT_EPS);
    double level_sd = model->modes.sd_ns[MODE_LEVEL];
    for (int i = 0; i < NODES; i++) {
        mean[i] = (float)(correlation(i, pilot) *
                          (slowness_of(PILOT_EPS) - model->trend_ns_m[i] - model->level_ns_m));
        for (int j = 0; j < NODES; j++)
            covariance[i][j] = (float)(level_sd * level_sd + model->sill * correlation(i, j) +
                                       (pilot_sd * pilot_sd - model->sill) * correlation(i, pilot) *
                                           correlation(j, pilot));
    }
}

static void factor_picks(const pilot_linear *model, float (*cross)[NODES], gsl_matrix *factor)
{
    for (size_t i = 0; i < PICKS; i++)
        for (size_t j = 0; j < PICKS; j++) {
            double entry = linear_along(model, j, cross[i]) + (i == j) * linear_noise_ns2(model, i);
            for (size_t mode = 0; mode < model->modes.count; mode++)
                if (mode != MODE_LEVEL)
                    entry += pow(model->modes.sd_ns[mode], 2) * model->mode_ns[mode * PICKS + i] *
                             model->mode_ns[mode * PICKS + j];
            gsl_matrix_set(factor, i, j, entry);
        }
    assert_int_equal(gsl_linalg_cholesky_decomp1(factor), 0);
}

static void compare(const pilot_linear *model, const ensemble *ground)
{
    static float covariance[NODES][NODES];
    static float cross[PICKS][NODES];
    float prior_mean[NODES];
    find_prior(model, prior_mean, covariance);
    for (size_t i = 0; i < PICKS; i++)
        for (int node = 0; node < NODES; node++)
            cross[i][node] = (float)linear_along(model, i, covariance[node]);
    gsl_matrix *factor = gsl_matrix_alloc(PICKS, PICKS);
    factor_picks(model, cross, factor);
    for (int node = 0; node < NODES; node++) {
        double gain[PICKS];
        for (size_t i = 0; i < PICKS; i++)
            gain[i] = cross[i][node];
        gsl_vector_view view = gsl_vector_view_array(gain, PICKS);
        gsl_linalg_cholesky_svx(factor, &view.vector);
        double mean = model->trend_ns_m[node] + prior_mean[node];
        double variance = covariance[node][node];
        for (size_t i = 0; i < PICKS; i++) {
            mean += gain[i] * (model->data_ns[i] - linear_along(model, i, prior_mean));
            variance -= gain[i] * cross[i][node];
        }
        const float *drawn = ground->slowness_ns_m + node;
        assert_near(gsl_stats_float_mean(drawn, NODES, ground->members), mean,
                    0.2 * sqrt(variance));
        assert_near(gsl_stats_float_sd(drawn, NODES, ground->members) / sqrt(variance), 1, 0.06);
    }
    gsl_matrix_free(factor);
}

static void members_have_the_closed_form_posterior(void **state)
{
    (void)state;
    libraries_prepare();
    pick picks[PICKS];
    make_picks(picks);
    survey data = {.picks = picks, .count = PICKS};
    method_input input = {.picks = &data, .cells = &CELLS, .seed = 1, .errors = &ERRORS};
    method_output sampled = {0};
    method_output fitted = {0};
    pilot_problem task;
    pilot_linear model;
    error err = {0};
    prepare(&input, &sampled, &task);
    assert_true(pilot_sample_in_rounds(&task, 2048, 4, &err));
    assert_true(sampled.figures.ess > 1500);
    arena_free(&task.heap);

    /* The fit is repeated for the rays, the noise and the sill that the sampler had. */
    prepare(&input, &fitted, &task);
    assert_true(linear_start(&task, &model, &err) && pilot_fit(&model, &err));
    compare(&model, &sampled.ground);
    linear_free(&model);
    arena_free(&task.heap);
    method_output_free(&fitted);
    method_output_free(&sampled);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(members_have_the_closed_form_posterior)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
