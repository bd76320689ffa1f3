#include "check.h"

#include "core/random.h"
#include "forward/eikonal.h"

#include <math.h>
#include <string.h>

enum { NX = 27, NZ = 47, NODES = NX * NZ, ANTENNAS = 19, PAIRS = ANTENNAS * ANTENNAS };

typedef struct {
    grid nodes;
    float slowness_ns_m[NODES];
    pick pairs[PAIRS];
    float solved_ns[PAIRS], traced_ns[PAIRS];
} model;

/* Two boreholes 4 m apart, with no antenna on a node. */
static void lay_out(model *m, double top_m, double slowness_ns_m)
{
    m->nodes = (grid){-0.63, top_m, 0.2, NX, NZ};
    for (int i = 0; i < NODES; i++)
        m->slowness_ns_m[i] = (float)slowness_ns_m;
    for (int tx = 0; tx < ANTENNAS; tx++)
        for (int rx = 0; rx < ANTENNAS; rx++)
            m->pairs[tx * ANTENNAS + rx] = (pick){0, 0.05 + 0.41 * tx, 4, 0.01 + 0.43 * rx, 0, 0};
}

static double node_depth_m(const model *m, int node)
{
    return m->nodes.top_m + (node % NZ) * m->nodes.step_m;
}

/* Lenses from 7 to 13 ns/m, which fold the wave front. */
static void lay_out_lenses(model *m)
{
    lay_out(m, -0.5, 0);
    for (int x = 0; x < NX; x++)
        for (int z = 0; z < NZ; z++)
            m->slowness_ns_m[x * NZ + z] = (float)(10 + 3 * sin(0.6 * z + 0.1 * x) * cos(0.11 * x));
}

static eikonal *solver_for(const model *m, eikonal_options options)
{
    error err;
    eikonal *solver = eikonal_new(&m->nodes, m->pairs, PAIRS, options, &err);
    assert_non_null(solver);
    return solver;
}

static void run(model *m, eikonal_options options)
{
    error err;
    eikonal *solver = solver_for(m, options);
    eikonal_solve(solver, m->slowness_ns_m, m->solved_ns);
    assert_true(eikonal_trace(solver, m->slowness_ns_m, m->traced_ns, NULL, &err));
    eikonal_free(solver);
}

static double rms_ns(const float *a, const float *b)
{
    double sum = 0;
    for (int i = 0; i < PAIRS; i++)
        sum += pow(a[i] - b[i], 2);
    return sqrt(sum / PAIRS);
}

static void uniform_ground_gives_straight_rays(void **state)
{
    (void)state;
    model m;
    lay_out(&m, -0.5, 10);
    m.pairs[0] = (pick){1, 1, 1, 1, 0, 0};
    m.pairs[1] = (pick){1, 1, 1.05, 1.1, 0, 0};
    m.pairs[2] = (pick){4.57, 8.7, 4.57, -0.5, 0, 0};
    m.pairs[3] = (pick){4, 2, -0.63, 7, 0, 0};
    run(&m, (eikonal_options){0});
    for (int i = 0; i < PAIRS; i++) {
        assert_near(m.solved_ns[i], 10 * pick_distance_m(&m.pairs[i]), 0.003);
        assert_near(m.traced_ns[i], 10 * pick_distance_m(&m.pairs[i]), 0.015);
    }
}

/* Where velocity is linear in depth, rays are arcs of circles. */
static void check_linear_gradient(int refine, double solved_ns)
{
    const double surface_m_ns = 0.08;
    const double gradient = 0.01;
    model m;
    lay_out(&m, -0.5, 0);
    for (int i = 0; i < NODES; i++)
        m.slowness_ns_m[i] = (float)(1 / (surface_m_ns + gradient * node_depth_m(&m, i)));
    run(&m, (eikonal_options){.refine = refine});
    for (int i = 0; i < PAIRS; i++) {
        const pick *pair = &m.pairs[i];
        double velocities = (surface_m_ns + gradient * pair->tx_depth_m) *
                            (surface_m_ns + gradient * pair->rx_depth_m);
        double exact_ns =
            acosh(1 + pow(gradient * pick_distance_m(pair), 2) / (2 * velocities)) / gradient;
        assert_near(m.solved_ns[i], exact_ns, solved_ns);
        assert_near(m.traced_ns[i], exact_ns, 0.015);
    }
}

static void linear_gradient_gives_the_closed_form(void **state)
{
    (void)state;
    check_linear_gradient(2, 0.12);
    check_linear_gradient(8, 0.04);
}

static void check_head_wave(double top_m, int refine, double solved_ns, double traced_ns)
{
    const double soil = 10;
    const double air = 1 / LIGHT_M_PER_NS;
    const double vertical = sqrt(soil * soil - air * air);
    model m;
    lay_out(&m, top_m, soil);
    m.pairs[5].tx_depth_m = m.pairs[6].rx_depth_m = 0;
    error err;
    ray_paths paths;
    eikonal *solver = solver_for(&m, (eikonal_options){.refine = refine, .air = true});
    eikonal_solve(solver, m.slowness_ns_m, m.solved_ns);
    assert_true(eikonal_trace(solver, m.slowness_ns_m, m.traced_ns, &paths, &err));
    int by_air = 0;
    for (int i = 0; i < PAIRS; i++) {
        double depths_m = m.pairs[i].tx_depth_m + m.pairs[i].rx_depth_m;
        double air_m = 4 - depths_m * air / vertical;
        double head_ns = air_m > 0 ? 4 * air + depths_m * vertical : INFINITY;
        double direct_ns = soil * pick_distance_m(&m.pairs[i]);
        if (fabs(head_ns - direct_ns) < 2.0 / refine)
            continue; /* the mesh blurs the crossover */
        assert_near(m.solved_ns[i], fmin(head_ns, direct_ns), solved_ns);
        assert_near(m.traced_ns[i], fmin(head_ns, direct_ns), traced_ns);
        assert_near(paths.air_m[i], head_ns < direct_ns ? air_m : 0, 0.3);
        by_air += head_ns < direct_ns;
    }
    assert_true(by_air > 25);
    eikonal_free(solver);
}

static void shallow_rays_go_through_the_air(void **state)
{
    (void)state;
    check_head_wave(0, 1, 0.3, 0.1);
    check_head_wave(-0.13, 1, 0.3, 0.1);
    check_head_wave(-0.13, 4, 0.08, 0.03);
}

static void refining_converges_in_rough_ground(void **state)
{
    (void)state;
    model fine;
    model m;
    lay_out_lenses(&fine);
    lay_out_lenses(&m);
    run(&fine, (eikonal_options){.refine = 10});
    assert_near(rms_ns(fine.solved_ns, fine.traced_ns), 0, 0.02);
    run(&m, (eikonal_options){.refine = 1});
    assert_near(rms_ns(m.solved_ns, fine.traced_ns), 0, 0.2);
    run(&m, (eikonal_options){.refine = 4});
    assert_near(rms_ns(m.solved_ns, fine.traced_ns), 0, 0.05);
    assert_near(rms_ns(m.traced_ns, fine.traced_ns), 0, 0.02);
}

/* Two slow walls, open at opposite ends, make the quickest way turn back twice. */
static void rays_can_turn_back(void **state)
{
    (void)state;
    model m;
    lay_out(&m, 0, 1);
    for (int x = 0; x < NX - 6; x++) {
        m.slowness_ns_m[x * NZ + 10] = 1000;
        m.slowness_ns_m[(NX - 1 - x) * NZ + 20] = 1000;
    }
    for (int i = 0; i < PAIRS; i++)
        m.pairs[i] = (pick){-0.63, 1, 4.57, 5, 0, 0};
    run(&m, (eikonal_options){0});
    double taut_m = 2 * hypot(4.2, 0.8) + 2 * 0.4 + hypot(3.2, 1.6);
    assert_near(m.solved_ns[0], taut_m, 0.15);
}

/* Quick ground that no ray can reach lowers the mean slowness, from which horizons are guessed. */
static void a_near_horizon_is_lifted(void **state)
{
    (void)state;
    model m;
    lay_out(&m, -0.5, 10);
    for (int i = 17 * NZ; i < NODES; i++)
        m.slowness_ns_m[i] = 1;
    for (int i = 0; i < PAIRS; i++)
        m.pairs[i] = (pick){-0.63, 0.5, -0.63, 0.5 + 6.0 * i / PAIRS, 0, 0};
    run(&m, (eikonal_options){0});
    for (int i = 0; i < PAIRS; i++) {
        assert_near(m.solved_ns[i], 10 * pick_distance_m(&m.pairs[i]), 0.003);
        assert_near(m.traced_ns[i], 10 * pick_distance_m(&m.pairs[i]), 0.015);
    }
}

static double row_times(const ray_paths *paths, int pair, const float *values)
{
    bool seen[NODES] = {false};
    double sum = 0;
    for (size_t k = paths->start[pair]; k < paths->start[pair + 1]; k++) {
        assert_false(seen[paths->node[k]]);
        seen[paths->node[k]] = true;
        sum += paths->length_m[k] * values[paths->node[k]];
    }
    return sum;
}

static void jacobian_matches_finite_differences(void **state)
{
    (void)state;
    const eikonal_options options = {.refine = 4, .air = true};
    const float nudge = 0.05F;
    model m;
    lay_out_lenses(&m);
    model more = m;
    model less = m;
    float change[NODES];
    for (int i = 0; i < NODES; i++) {
        change[i] = sinf(0.3F * (float)(i % NZ)) + cosf(0.005F * (float)i);
        more.slowness_ns_m[i] += nudge * change[i];
        less.slowness_ns_m[i] -= nudge * change[i];
    }
    run(&more, options);
    run(&less, options);

    error err;
    ray_paths paths;
    eikonal *solver = solver_for(&m, options);
    assert_true(eikonal_trace(solver, more.slowness_ns_m, m.traced_ns, &paths, &err));
    assert_near(rms_ns(m.traced_ns, more.traced_ns), 0, 1e-4);
    assert_true(eikonal_trace(solver, m.slowness_ns_m, m.traced_ns, &paths, &err));
    float predicted[PAIRS];
    float found[PAIRS];
    const float none[PAIRS] = {0};
    for (int i = 0; i < PAIRS; i++) {
        assert_near(row_times(&paths, i, m.slowness_ns_m) + paths.air_m[i] / LIGHT_M_PER_NS,
                    m.traced_ns[i], 1e-4);
        predicted[i] = (float)row_times(&paths, i, change);
        found[i] = (more.solved_ns[i] - less.solved_ns[i]) / (2 * nudge);
    }
    assert_near(rms_ns(predicted, found) / rms_ns(found, none), 0, 0.04);
    eikonal_free(solver);
}

static void agrees_with_portable(simd_kind simd)
{
    if (!eikonal_supports(simd))
        skip();
    model portable;
    lay_out_lenses(&portable);
    model wide = portable;
    run(&portable, (eikonal_options){2, true, SIMD_PORTABLE});
    run(&wide, (eikonal_options){2, true, simd});
    for (int i = 0; i < PAIRS; i++)
        assert_near(wide.solved_ns[i], portable.solved_ns[i], 0.001);
    assert_near(rms_ns(wide.traced_ns, portable.traced_ns), 0, 0.005);
}

static void avx2_agrees_with_portable(void **state)
{
    (void)state;
    agrees_with_portable(SIMD_AVX2);
}

static void avx512_agrees_with_portable(void **state)
{
    (void)state;
    agrees_with_portable(SIMD_AVX512);
}

static void noise_never_stalls_a_ray(void **state)
{
    (void)state;
    for (uint64_t seed = 0; seed < 8; seed++) {
        random_stream stream = random_start(seed, 0);
        model m;
        lay_out(&m, -0.5, 0);
        for (int i = 0; i < NODES; i++)
            m.slowness_ns_m[i] = (float)(3.4 * pow(10, random_uniform(&stream)));
        run(&m, (eikonal_options){.refine = 1 + (int)seed % 2, .air = seed < 4});
        for (int i = 0; i < PAIRS; i++) {
            assert_true(m.solved_ns[i] > pick_distance_m(&m.pairs[i]) / LIGHT_M_PER_NS);
            assert_near(m.traced_ns[i] / m.solved_ns[i], 1, 0.25);
        }
    }
}

static void bad_input_is_named(void **state)
{
    (void)state;
    model m;
    error err;
    lay_out(&m, -0.5, 10);
    eikonal *solver = solver_for(&m, (eikonal_options){0});
    m.slowness_ns_m[500] = NAN;
    eikonal_solve(solver, m.slowness_ns_m, m.solved_ns);
    assert_false(eikonal_trace(solver, m.slowness_ns_m, m.traced_ns, NULL, &err));
    assert_int_equal(err.kind, ERROR_NUMERIC);
    eikonal_free(solver);

    assert_null(eikonal_new(&m.nodes, m.pairs, PAIRS, (eikonal_options){.refine = 9999}, &err));
    assert_non_null(strstr(err.message, "too fine"));
    m.pairs[7].rx_depth_m = 30;
    assert_null(eikonal_new(&m.nodes, m.pairs, PAIRS, (eikonal_options){0}, &err));
    assert_non_null(strstr(err.message, "x 4 m, depth 30 m is outside the grid"));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(uniform_ground_gives_straight_rays),
        cmocka_unit_test(linear_gradient_gives_the_closed_form),
        cmocka_unit_test(shallow_rays_go_through_the_air),
        cmocka_unit_test(refining_converges_in_rough_ground),
        cmocka_unit_test(rays_can_turn_back),
        cmocka_unit_test(a_near_horizon_is_lifted),
        cmocka_unit_test(jacobian_matches_finite_differences),
        cmocka_unit_test(avx2_agrees_with_portable),
        cmocka_unit_test(avx512_agrees_with_portable),
        cmocka_unit_test(noise_never_stalls_a_ray),
        cmocka_unit_test(bad_input_is_named),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
