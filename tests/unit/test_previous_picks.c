#include "check.h"

#include "traces/previous.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ANTENNAS = 12, RAYS = ANTENNAS * ANTENNAS, SKIPPED = 5 * ANTENNAS + 3 };
static const double PERIOD_NS = 10;

/* Rays that end below 2 m are slowed by `front_ns`, and the receiver hangs `slip_m` off its marks.
 */
static survey fan(double front_ns, double slip_m)
{
    survey picks = {.picks = calloc(RAYS, sizeof(pick)), .period_ns = PERIOD_NS};
    assert_non_null(picks.picks);
    for (int tx = 0; tx < ANTENNAS; tx++)
        for (int rx = 0; rx < ANTENNAS; rx++) {
            pick ray = {.tx_depth_m = 0.3 * tx, .rx_x_m = 3, .rx_depth_m = 0.3 * rx + slip_m};
            ray.time_ns = 10 * pick_distance_m(&ray) + (ray.rx_depth_m > 2 ? front_ns : 0);
            picks.picks[picks.count++] = ray;
        }
    return picks;
}

/* Replaces `carry` by this epoch's. */
static void run_epoch(survey *picks, bundle *carry)
{
    bundle next = {0};
    error err;
    assert_true(picks_agree_with_previous(picks, carry->first ? carry : NULL, &next, &err));
    bundle_free(carry);
    *carry = next;
}

static size_t dropped_in_epoch(survey picks, bundle *carry)
{
    run_epoch(&picks, carry);
    size_t dropped = picks.dropped;
    survey_free(&picks);
    return dropped;
}

static void a_sharp_front_passes(void **state)
{
    (void)state;
    bundle carry = {0};
    assert_int_equal(dropped_in_epoch(fan(0, 0), &carry), 0);
    assert_int_equal(dropped_in_epoch(fan(PERIOD_NS, 0.02), &carry), 0);
    bundle_free(&carry);
}

static void a_skipped_lobe_is_dropped_for_as_long_as_it_lasts(void **state)
{
    (void)state;
    bundle carry = {0};
    dropped_in_epoch(fan(0, 0), &carry);
    for (int epoch = 1; epoch <= 2; epoch++) {
        survey picks = fan(epoch, -0.02);
        pick next = picks.picks[SKIPPED + 1];
        picks.picks[SKIPPED].time_ns += PERIOD_NS / 2;
        run_epoch(&picks, &carry);
        assert_int_equal(picks.count, RAYS - 1);
        assert_near(picks.picks[SKIPPED].rx_depth_m, next.rx_depth_m, 0);
        assert_non_null(strstr(picks.warnings.text, "another lobe"));
        survey_free(&picks);
    }
    assert_int_equal(dropped_in_epoch(fan(2, 0), &carry), 0);
    bundle_free(&carry);
}

static void picks_from_a_table_and_new_rays_are_left_alone(void **state)
{
    (void)state;
    for (int from_table = 0; from_table <= 1; from_table++) {
        bundle carry = {0};
        dropped_in_epoch(fan(0, 0), &carry);
        survey picks = fan(0, from_table ? 0 : 0.15);
        picks.period_ns = from_table ? 0 : PERIOD_NS;
        picks.picks[SKIPPED].time_ns += PERIOD_NS;
        assert_int_equal(dropped_in_epoch(picks, &carry), 0);
        bundle_free(&carry);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_sharp_front_passes),
        cmocka_unit_test(a_skipped_lobe_is_dropped_for_as_long_as_it_lasts),
        cmocka_unit_test(picks_from_a_table_and_new_rays_are_left_alone),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
