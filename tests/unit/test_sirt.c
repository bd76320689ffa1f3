#include "check.h"

#include "core/random.h"
#include "sirt/sirt.h"

#include <math.h>
#include <stdlib.h>

enum { NX = 21, NZ = 45 };
static const grid NODES = {-0.5, -0.5, 0.25, NX, NZ};

static double ground_ns_m(double depth_m)
{
    return 8 + 0.2 * depth_m;
}

/* Straight rays through a linear gradient take the slowness of their middle. */
static survey gradient_survey(int antennas, int reach)
{
    survey picks = {.picks = calloc((size_t)antennas * (size_t)antennas, sizeof(pick))};
    assert_non_null(picks.picks);
    random_stream stream = random_start(1, 0);
    for (int tx = 0; tx < antennas; tx++)
        for (int rx = 0; rx < antennas; rx++) {
            if (abs(tx - rx) > reach)
                continue;
            pick ray = {0, 10.0 * tx / (antennas - 1), 4, 10.0 * rx / (antennas - 1), 0, 0};
            ray.time_ns = hypot(4, ray.rx_depth_m - ray.tx_depth_m) *
                              ground_ns_m((ray.tx_depth_m + ray.rx_depth_m) / 2) +
                          0.1 * random_normal(&stream);
            picks.picks[picks.count++] = ray;
        }
    return picks;
}

/* Checks the image, frees the survey, and returns how many picks were rejected. */
static size_t invert(survey picks, double tolerance_ns_m, const size_t *spoilt, size_t spoilt_count)
{
    float slowness_ns_m[NX * NZ];
    bool *kept = calloc(picks.count, sizeof *kept);
    error err = {0};
    assert_true(sirt_invert(&NODES, &picks, slowness_ns_m, kept, &err));
    for (int node = 0; node < NX * NZ; node++)
        assert_near(slowness_ns_m[node], ground_ns_m(NODES.top_m + node % NZ * NODES.step_m),
                    tolerance_ns_m);
    for (size_t i = 0; i < spoilt_count; i++)
        assert_false(kept[spoilt[i]]);
    size_t rejected = 0;
    for (size_t i = 0; i < picks.count; i++)
        rejected += !kept[i];
    free(kept);
    free(picks.picks);
    return rejected;
}

static void finds_a_gradient_and_rejects_only_the_outliers(void **state)
{
    (void)state;
    survey picks = gradient_survey(41, 12);
    picks.picks[100].time_ns *= 10;
    picks.picks[300].time_ns += 4;
    picks.picks[301].time_ns += 8;
    picks.picks[500].time_ns -= 5;
    assert_int_equal(invert(picks, 0.35, (size_t[]){100, 300, 301, 500}, 4), 4);
}

static void inverts_level_rays_alone(void **state)
{
    (void)state;
    survey picks = gradient_survey(21, 0);
    picks.picks[9].time_ns *= 10;
    assert_int_equal(invert(picks, 0.25, (size_t[]){9}, 1), 1);
}

static void inverts_a_handful_of_picks(void **state)
{
    (void)state;
    assert_int_equal(invert(gradient_survey(2, 0), 1.1, NULL, 0), 0);
}

static void judges_every_pick_of_a_survey_that_it_samples(void **state)
{
    (void)state;
    survey picks = gradient_survey(300, 120);
    size_t spoilt[] = {1000, 11000, 21000, 31000, 41000, 51000};
    for (size_t i = 0; i < 6; i++)
        picks.picks[spoilt[i]].time_ns += 5;
    assert_int_equal(invert(picks, 0.35, spoilt, 6), 6);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_a_gradient_and_rejects_only_the_outliers),
        cmocka_unit_test(inverts_level_rays_alone),
        cmocka_unit_test(inverts_a_handful_of_picks),
        cmocka_unit_test(judges_every_pick_of_a_survey_that_it_samples),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
