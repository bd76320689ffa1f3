/* Each sampler on densities whose moments are known. */
#include "check.h"
#include "sample/walk.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SIZE = 6, CHAINS = 4, DRAWS = 1000, COUNT = CHAINS * DRAWS };
static const double ESS = 1500;
static const double LINK = 0.9; /* between neighbouring coordinates */
static const double LEFT_SHARE = 0.3, MODE_AT = 2, MODE_SD = 0.3;

static const walk_plan SAMPLERS[] = {
    {WALK_METROPOLIS, .tries = 1},
    {WALK_DREAM, .tries = 1},
    {WALK_DREAM, .tries = 5},
    {WALK_DREAM, .tries = 2, .guided = 2},
    {WALK_DREAM, .tries = 1, .guided = 2}, /* and Hamiltonian paths */
};
enum { SAMPLER_COUNT = sizeof SAMPLERS / sizeof *SAMPLERS };

static double mean_of(size_t i)
{
    return 0.5 * (double)i - 1;
}

static double sd_of(size_t i)
{
    return 0.3 + 0.3 * (double)i;
}

static double correlated(void *context, walk_seat seat, const float *point)
{
    (void)context, (void)seat;
    double last = (point[0] - mean_of(0)) / sd_of(0);
    double squares = last * last;
    for (size_t i = 1; i < SIZE; i++) {
        double score = (point[i] - mean_of(i)) / sd_of(i);
        squares += pow(score - LINK * last, 2) / (1 - LINK * LINK);
        last = score;
    }
    return -squares / 2;
}

static double two_modes(void *context, walk_seat seat, const float *point)
{
    (void)context, (void)seat;
    double left = pow(point[0] + MODE_AT, 2) + pow(point[1] + 1, 2);
    double right = pow(point[0] - MODE_AT, 2) + pow(point[1] - 1, 2);
    double spread = 2 * MODE_SD * MODE_SD;
    return log(LEFT_SHARE * exp(-left / spread) + (1 - LEFT_SHARE) * exp(-right / spread));
}

/* A prior alone: uniform from 2 to 3, where no chain starts. */
static double box(void *context, walk_seat seat, const float *point)
{
    (void)context, (void)seat;
    double excess = 0;
    for (size_t i = 0; i < 3; i++)
        excess += fmax(fabs(point[i] - 2.5) - 0.5, 0);
    return excess > 0 ? WALK_OUTSIDE * (1 + excess) : 1e-3 * point[0];
}

static double box_clearance(void *context, walk_seat seat, const float *point,
                            const float *velocity, double span, float *normal)
{
    (void)context, (void)seat;
    for (size_t i = 0; i < 3; i++) {
        double clear = fmax(((velocity[i] > 0 ? 3 : 2) - point[i]) / velocity[i], 0);
        for (size_t k = 0; clear < span && k < 3; k++)
            normal[k] = (float)(k == i);
        span = fmin(span, clear);
    }
    return span;
}

/* By central differences, and 0 beside a wall. */
static void slope_of(void *context, walk_seat seat, const float *point, float *gradient)
{
    const walk_target *target = context;
    const float step = 1e-3F;
    for (size_t i = target->leading; i < target->size; i++) {
        float near[SIZE];
        memcpy(near, point, target->size * sizeof *point);
        near[i] += step;
        double rise = target->log_density(NULL, seat, near);
        near[i] -= 2 * step;
        rise -= target->log_density(NULL, seat, near);
        gradient[i - target->leading] = fabs(rise) < 1e6 ? (float)rise / (2 * step) : 0;
    }
}

static const walk_target *target_for(size_t sampler, walk_target *target)
{
    target->context = target;
    target->slope = sampler == SAMPLER_COUNT - 1 ? slope_of : NULL;
    return target;
}

static walk_plan plan_for(size_t sampler)
{
    walk_plan plan = SAMPLERS[sampler];
    plan.chains = CHAINS;
    plan.draws = DRAWS;
    plan.leading_every = 3;
    plan.most_rhat = 1.01;
    plan.least_ess = ESS;
    plan.most_solves = 5000000;
    plan.seed = 7;
    return plan;
}

static walk_result run(const walk_target *target, const walk_plan *plan, arena *heap)
{
    walk_result result;
    error err;
    assert_true(walk_run(target, plan, heap, &result, &err));
    return result;
}

static double moment(const float *draws, size_t size, size_t i, size_t j, double centre_i,
                     double centre_j)
{
    double sum = 0;
    for (size_t k = 0; k < COUNT; k++)
        sum += (draws[k * size + i] - centre_i) * (j < size ? draws[k * size + j] - centre_j : 1);
    return sum / COUNT;
}

/* Tolerances are four standard errors at the ESS asked for. */
static void recovers_a_correlated_gaussian(void **state)
{
    (void)state;
    for (size_t sampler = 0; sampler < SAMPLER_COUNT; sampler++) {
        arena heap = {0};
        walk_plan plan = plan_for(sampler);
        walk_target target = {SIZE, sampler % 2, .log_density = correlated};
        walk_result found = run(target_for(sampler, &target), &plan, &heap);
        assert_true(found.converged);
        for (size_t i = 0; i < SIZE; i++) {
            assert_near(moment(found.draws, SIZE, i, SIZE, 0, 0), mean_of(i),
                        4 * sd_of(i) / sqrt(ESS));
            for (size_t j = 0; j <= i; j++)
                assert_near(moment(found.draws, SIZE, i, j, mean_of(i), mean_of(j)) / sd_of(i) /
                                sd_of(j),
                            pow(LINK, (double)(i - j)), 4 * sqrt(2 / ESS));
        }
        arena_free(&heap);
    }
}

static void weighs_two_modes(void **state)
{
    (void)state;
    for (size_t sampler = 0; sampler < SAMPLER_COUNT; sampler++) {
        arena heap = {0};
        walk_plan plan = plan_for(sampler);
        walk_target target = {2, .log_density = two_modes};
        walk_result found = run(target_for(sampler, &target), &plan, &heap);
        assert_true(found.converged);
        double left = 0;
        double squares = 0;
        for (size_t k = 0; k < COUNT; k++) {
            left += found.draws[2 * k] < 0;
            squares += pow(fabs(found.draws[2 * k]) - MODE_AT, 2);
        }
        assert_near(left / COUNT, LEFT_SHARE, 4 * sqrt(LEFT_SHARE * (1 - LEFT_SHARE) / ESS));
        assert_near(sqrt(squares / COUNT), MODE_SD, 4 * MODE_SD / sqrt(2 * ESS));
        arena_free(&heap);
    }
}

static void finds_and_fills_a_uniform_prior(void **state)
{
    (void)state;
    for (size_t sampler = 0; sampler < SAMPLER_COUNT; sampler++) {
        arena heap = {0};
        walk_plan plan = plan_for(sampler);
        walk_target target = {3, .log_density = box, .clearance = box_clearance};
        walk_result found = run(target_for(sampler, &target), &plan, &heap);
        assert_true(found.converged);
        for (size_t i = 0; i < 3; i++) {
            assert_near(moment(found.draws, 3, i, 3, 0, 0), 2.5, 4 / sqrt(12 * ESS));
            assert_near(moment(found.draws, 3, i, i, 2.5, 2.5), 1.0 / 12, 4 / sqrt(180 * ESS));
        }
        arena_free(&heap);
    }
}

/* So small that only some of the chains start in it, and nothing shows the others the way. */
static double hidden_ball(void *context, walk_seat seat, const float *point)
{
    (void)context, (void)seat;
    double squares = 0;
    for (size_t i = 0; i < SIZE; i++)
        squares += point[i] * point[i];
    return squares < 0.04 * 0.04 ? -squares : WALK_OUTSIDE;
}

static void a_lost_chain_joins_the_others(void **state)
{
    (void)state;
    arena heap = {0};
    walk_plan plan = plan_for(1);
    plan.most_solves = 10000;
    walk_result found = run(&(walk_target){SIZE, .log_density = hidden_ball}, &plan, &heap);
    for (size_t k = 0; k < COUNT; k++)
        assert_true(found.log_density[k] > -1);
    arena_free(&heap);
}

static bool find_poor_mixing(void *context, const float *draws, mixing *worst, error *err)
{
    (void)context, (void)draws, (void)err;
    *worst = mixing_worse(*worst, (mixing){1.5, 20});
    return true;
}

static void a_spent_budget_is_not_convergence(void **state)
{
    (void)state;
    arena heap = {0};
    walk_plan plan = plan_for(1);
    plan.most_solves = 10000;
    walk_target target = {SIZE, .log_density = correlated};
    walk_result found = run(&target, &plan, &heap);
    assert_false(found.converged);
    assert_in_range(found.solves, 10000, 10100);
    assert_true(found.worst.ess < ESS);

    plan.least_ess = 10;
    plan.most_rhat = 1.4;
    assert_true(run(&target, &plan, &heap).converged);
    target.inspect = find_poor_mixing;
    found = run(&target, &plan, &heap);
    assert_false(found.converged);
    assert_near(found.worst.rhat, 1.5, 0);
    arena_free(&heap);
}

typedef struct {
    unsigned char *bytes;
    size_t size;
    long reports, stop_at;
} shelf;

static bool recall(void *context, bundle *kept)
{
    const shelf *place = context;
    error err;
    return place->bytes && bundle_decode(place->bytes, place->size, kept, &err);
}

static void offer(void *context, const bundle *kept, bool last)
{
    shelf *place = context;
    error err;
    if (last && !place->bytes)
        assert_true(bundle_encode(kept, &place->bytes, &place->size, &err));
}

static bool count_reports(void *context, const char *step, double fraction)
{
    (void)step, (void)fraction;
    shelf *place = context;
    return ++place->reports != place->stop_at;
}

static void threads_and_restarts_change_nothing(void **state)
{
    (void)state;
    error err;
    pool *threads = pool_new(3, &err);
    for (size_t sampler = 0; sampler < SAMPLER_COUNT; sampler++) {
        arena heap = {0};
        walk_target target = {SIZE, 1, .log_density = correlated};
        walk_plan plan = plan_for(sampler);
        shelf place = {0};
        plan.draws = 30;
        plan.most_solves = 30000;
        plan.watcher = &(progress){count_reports, &place};
        walk_result whole = run(target_for(sampler, &target), &plan, &heap);
        long turns = place.reports;

        place = (shelf){.stop_at = turns / 2};
        plan.threads = threads;
        plan.keeper = &(state_keeper){recall, offer, &place};
        walk_result resumed;
        assert_false(walk_run(&target, &plan, &heap, &resumed, &err));
        assert_int_equal(err.kind, ERROR_CANCELLED);
        resumed = run(&target, &plan, &heap);
        assert_int_equal(place.reports, turns + 1);
        assert_int_equal(resumed.solves, whole.solves);
        assert_memory_equal(resumed.draws, whole.draws, sizeof(float) * 30 * CHAINS * SIZE);

        /* What another walk kept is left alone. */
        plan.seed++;
        resumed = run(&target, &plan, &heap);
        plan.keeper = NULL;
        assert_memory_equal(resumed.draws, run(&target, &plan, &heap).draws, sizeof(float) * SIZE);
        free(place.bytes);
        arena_free(&heap);
    }
    pool_free(threads);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(recovers_a_correlated_gaussian),
        cmocka_unit_test(weighs_two_modes),
        cmocka_unit_test(finds_and_fills_a_uniform_prior),
        cmocka_unit_test(a_lost_chain_joins_the_others),
        cmocka_unit_test(a_spent_budget_is_not_convergence),
        cmocka_unit_test(threads_and_restarts_change_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
