/* The search for a least cost, on valleys whose floors are known. */
#include "check.h"
#include "sample/downhill.h"

#include <math.h>

/* Least at (3, -2, 1), and not along the axes. */
static double valley(void *context, int worker, const float *point)
{
    (void)context, (void)worker;
    double x = point[0] - 3;
    double y = point[1] + 2;
    return x * x + y * y + x * y + cosh(point[2] - 1.0);
}

static double walled_valley(void *context, int worker, const float *point)
{
    return point[0] > 1.01 ? INFINITY : valley(context, worker, point);
}

static void finds_the_floor_of_a_slanting_valley(void **state)
{
    (void)state;
    float point[3] = {0};
    downhill_search(&(downhill){3, valley, NULL, {0.1F, 0.1F, 0.1F}, 1e-8, 50}, NULL, point);
    assert_near(point[0], 3, 0.01);
    assert_near(point[1], -2, 0.01);
    assert_near(point[2], 1, 0.01);
}

static void follows_a_wall_to_the_least_allowed_cost(void **state)
{
    (void)state;
    float point[3] = {0};
    downhill_search(&(downhill){3, walled_valley, NULL, {0.1F, 0.1F, 0.1F}, 1e-8, 50}, NULL, point);
    assert_near(point[0], 0.96, 0.05);
    assert_near(point[1], -1, 0.06);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(finds_the_floor_of_a_slanting_valley),
                                       cmocka_unit_test(follows_a_wall_to_the_least_allowed_cost)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
