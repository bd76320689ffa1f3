/* Both waveform solvers, against closed forms and one another. */
#include "check.h"
#include "layered/fdtd.h"

#include <math.h>

enum { SAMPLES = 1000 };
static const double C = LIGHT_M_PER_NS;

static shot_plan shot_of(antenna_kind antenna, pulse_shape shape, double step_ns)
{
    return (shot_plan){antenna, 0.06, {shape, 1.5}, step_ns, SAMPLES};
}

static void solve(const shot_plan *shot, const flat_ground *ground, double *field)
{
    error err;
    assert_true(spectral_trace(shot, ground, field, &err));
}

/* The rms of the difference, as a share of the second's. */
static double difference(const double *field, const double *expected)
{
    double errors = 0, squares = 0;
    for (int i = 0; i < SAMPLES; i++) {
        errors += pow(field[i] - expected[i], 2);
        squares += expected[i] * expected[i];
    }
    return sqrt(errors / squares);
}

static double current(const shot_plan *shot, double time_ns)
{
    return pulse_current(shot->source, time_ns - pulse_lead_ns(shot->source));
}

static double current_rate(const shot_plan *shot, double time_ns)
{
    const double step_ns = 1e-5;
    return (current(shot, time_ns + step_ns) - current(shot, time_ns - step_ns)) / (2 * step_ns);
}

static double charge(const shot_plan *shot, double time_ns)
{
    const double step_ns = 0.002;
    double sum = 0, until_ns = fmin(time_ns, 3);
    for (int i = 0; i < 1500; i++)
        sum += step_ns * current(shot, until_ns - (i + 0.5) * step_ns);
    return sum;
}

/* In a vacuum, `down_m` under the source's level. */
static double free_field(const shot_plan *shot, double down_m, double time_ns)
{
    double r = hypot(shot->offset_m, down_m), then_ns = time_ns - r / C;
    if (shot->antenna == ANTENNA_LINE) {
        const double step = 0.002;
        double sum = 0;
        for (int i = 0; i < 2500; i++)
            sum += step * current_rate(shot, time_ns - r / C * cosh((i + 0.5) * step));
        return -MU0_OHM_NS_M / (2 * M_PI) * sum;
    }
    double along2 = shot->antenna == ANTENNA_ENDFIRE ? pow(shot->offset_m / r, 2) : 0;
    double near = C * current(shot, then_ns) / (r * r) + C * C * charge(shot, then_ns) / pow(r, 3);
    return MU0_OHM_NS_M / (4 * M_PI) *
           ((along2 - 1) * current_rate(shot, then_ns) / r + (3 * along2 - 1) * near);
}

static void a_plate_in_air_mirrors_each_antenna(void **state)
{
    (void)state;
    const flat_ground air = {{{0.2, 1, 0}}, 1, .plate = true, .height_m = 0.04};
    for (antenna_kind antenna = ANTENNA_DIPOLE; antenna <= ANTENNA_LINE; antenna++) {
        const shot_plan shot = shot_of(antenna, (pulse_shape)antenna, 0.004);
        double field[SAMPLES], expected[SAMPLES];
        solve(&shot, &air, field);
        for (int i = 0; i < SAMPLES; i++)
            expected[i] = free_field(&shot, 0, i * shot.step_ns) -
                          free_field(&shot, 2 * 0.24, i * shot.step_ns);
        assert_near(difference(field, expected), 0, 0.01);
    }
}

typedef struct {
    double time_ns, size;
} echo;

/* The greatest swing within a period of `near_ns` after the pulse's centre. */
static echo find_echo(const shot_plan *shot, const double *field, double near_ns)
{
    double lead_ns = pulse_lead_ns(shot->source);
    int peak = (int)((lead_ns + near_ns) / shot->step_ns), reach = (int)(0.6 / shot->step_ns);
    for (int i = peak - reach, end = peak + reach; i < end; i++)
        peak = fabs(field[i]) > fabs(field[peak]) ? i : peak;
    double slope = (field[peak + 1] - field[peak - 1]) / 2;
    double shift = -slope / (field[peak + 1] - 2 * field[peak] + field[peak - 1]);
    return (echo){(peak + shift) * shot->step_ns - lead_ns, field[peak] + slope * shift / 2};
}

/* Far above the ground, each echo is that of a plane wave, weakened by its spreading. */
static void echoes_have_the_times_and_sizes_of_fresnel(void **state)
{
    (void)state;
    const double height_m = 1.2, cover_m = 0.3, soil_m = 0.2, n1 = 2, n2 = 3, sigma = 0.01;
    const shot_plan shot = shot_of(ANTENNA_DIPOLE, PULSE_GAUSSIAN_DOT, 0.02);
    const flat_ground ground = {
        {{cover_m, n1 * n1, 0}, {soil_m, n2 * n2, sigma}}, 2, .plate = true, .height_m = height_m};
    double field[SAMPLES];
    solve(&shot, &ground, field);

    double r1 = (1 - n1) / (1 + n1), r2 = (n1 - n2) / (n1 + n2);
    double loss = exp(-soil_m * sigma * MU0_OHM_NS_M * C / n2);
    const double paths_m[] = {height_m, height_m + n1 * cover_m,
                              height_m + n1 * cover_m + n2 * soil_m};
    const double spreads_m[] = {height_m, height_m + cover_m / n1,
                                height_m + cover_m / n1 + soil_m / n2};
    const double coefficients[] = {r1, (1 - r1 * r1) * r2, -(1 - r1 * r1) * (1 - r2 * r2) * loss};
    double emitted = -MU0_OHM_NS_M / (4 * M_PI) * current_rate(&shot, pulse_lead_ns(shot.source));
    for (int i = 0; i < 3; i++) {
        echo found = find_echo(&shot, field, 2 * paths_m[i] / C);
        assert_near(found.time_ns, 2 * paths_m[i] / C, 0.01);
        assert_near(found.size * 2 * spreads_m[i] / emitted / coefficients[i], 1, 0.02);
    }
}

static void fdtd_converges_on_the_exact_trace(void **state)
{
    (void)state;
    const flat_ground grounds[] = {
        {{{0.04, 2.5, 0.005}, {0.1, 9, 0.03}}, 2, .plate = true},
        {{{0.031, 7, 0}, {0.05, 2, 0.1}, {1, 5, 0.01}}, 3, .height_m = 0.02},
    };
    const shot_plan shot = shot_of(ANTENNA_LINE, PULSE_GAUSSIAN, 0.005);
    for (int i = 0; i < 2; i++) {
        double exact[SAMPLES], coarse[SAMPLES], fine[SAMPLES];
        error err;
        solve(&shot, &grounds[i], exact);
        assert_true(fdtd_trace(&shot, &grounds[i], 0.002, NULL, coarse, &err));
        assert_true(fdtd_trace(&shot, &grounds[i], 0.001, NULL, fine, &err));
        assert_near(difference(fine, exact), 0, 0.01);
        assert_true(difference(coarse, exact) > 3 * difference(fine, exact));
    }
}

static void fdtd_is_the_same_on_any_threads(void **state)
{
    (void)state;
    const flat_ground deep = {{{0.01, 4, 0.01}, {0.5, 9, 0}}, 2, .plate = true, .height_m = 0.26};
    shot_plan shot = shot_of(ANTENNA_LINE, PULSE_RICKER, 0.001);
    shot.source.frequency_ghz = 3;
    error err;
    pool *threads = pool_new(3, &err);
    double alone[SAMPLES], shared[SAMPLES];
    assert_true(fdtd_trace(&shot, &deep, 0.0007, NULL, alone, &err));
    assert_true(fdtd_trace(&shot, &deep, 0.0007, threads, shared, &err));
    assert_true(fabs(alone[700]) > 1);
    assert_memory_equal(alone, shared, sizeof alone);
    pool_free(threads);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_plate_in_air_mirrors_each_antenna),
        cmocka_unit_test(echoes_have_the_times_and_sizes_of_fresnel),
        cmocka_unit_test(fdtd_converges_on_the_exact_trace),
        cmocka_unit_test(fdtd_is_the_same_on_any_threads),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
