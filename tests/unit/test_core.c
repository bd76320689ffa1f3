#include "check.h"
#include "core/bundle.h"
#include "core/grid.h"
#include "core/notes.h"
#include "core/pool.h"
#include "core/random.h"

#include <gsl/gsl_cdf.h>
#include <semaphore.h>
#include <stdlib.h>
#include <string.h>

static void count_item(void *context, size_t item, int worker)
{
    (void)worker;
    ((int *)context)[item]++;
}

static void pool_runs_every_item_once_in_each_loop(void **state)
{
    (void)state;
    error err;
    pool *threads = pool_new(3, &err);
    int runs[500] = {0};
    for (int loop = 0; loop < 20; loop++)
        pool_run(threads, 500, count_item, runs);
    pool_free(threads);
    for (int i = 0; i < 500; i++)
        assert_int_equal(runs[i], 20);
}

typedef struct {
    sem_t released;
    int runs;
} held_errand;

static void run_when_released(void *context)
{
    held_errand *held = context;
    sem_wait(&held->released);
    held->runs++;
}

static void loops_go_on_while_a_worker_is_on_an_errand(void **state)
{
    (void)state;
    error err;
    pool *threads = pool_new(2, &err);
    held_errand held = {0};
    sem_init(&held.released, 0, 0);
    int runs[50] = {0};
    for (int round = 1; round <= 20; round++) {
        pool_send(threads, run_when_released, &held);
        pool_run(threads, 50, count_item, runs);
        sem_post(&held.released);
        pool_run(threads, 50, count_item, runs);
        pool_await(threads);
        assert_int_equal(held.runs, round);
    }
    pool_free(threads);
    sem_destroy(&held.released);
    for (int i = 0; i < 50; i++)
        assert_int_equal(runs[i], 40);
}

static void first_draws_of_neighbouring_streams_are_independent_normals(void **state)
{
    (void)state;
    enum { STREAMS = 100000 };
    double below = 0;
    double product = 0;
    double last = 0;
    for (int i = 0; i < STREAMS; i++) {
        random_stream stream = random_start(1, i);
        double value = random_normal(&stream);
        below += value < -1.5;
        product += value * last;
        last = value;
    }
    assert_near(below / STREAMS, gsl_cdf_ugaussian_P(-1.5), 0.003);
    assert_near(product / STREAMS, 0, 0.012);
}

static void bundle_comes_back_exactly_and_damage_is_refused(void **state)
{
    (void)state;
    const double values[] = {1e-300, -2.5, 3, 4, 5, 1.0 / 3};
    bundle set = {0};
    bundle copy;
    error err;
    unsigned char *bytes;
    size_t size;
    bundle_add(&set, "mean", BUNDLE_DOUBLE, 2, 3, values);
    assert_true(bundle_encode(&set, &bytes, &size, &err));
    assert_true(bundle_decode(bytes, size, &copy, &err));
    assert_memory_equal(bundle_get(&copy, "mean", BUNDLE_DOUBLE, 6, &err), values, sizeof values);
    assert_null(bundle_get(&copy, "mean", BUNDLE_DOUBLE, 5, &err));
    bundle_free(&copy);
    assert_false(bundle_decode(bytes, size - 1, &copy, &err));
    assert_non_null(strstr(err.message, "damaged"));
    free(bytes);
    bundle_free(&set);
}

static void grid_reaches_the_surface_only_where_the_air_wave_can_lead(void **state)
{
    (void)state;
    panel cells = {.top_m = 1.5, .cell_m = 0.25, .columns = 20, .rows = 40, .air = true};
    assert_near(panel_grid(&cells, 0.25, 0.5).top_m, 0, 1e-12);
    cells.top_m = 4;
    grid deep = panel_grid(&cells, 0.25, 0.5);
    assert_near(deep.top_m, 3.5, 1e-12);
    assert_int_equal(deep.nx, 25);
    assert_int_equal(deep.nz, 45);
}

static void full_notes_end_on_a_whole_character(void **state)
{
    (void)state;
    notes list = {0};
    for (int i = 0; i < NOTES_SIZE; i++)
        notes_add(&list, "ææææ");
    size_t length = strlen(list.text);
    assert_string_equal(list.text + length - 3, "...");
    assert_int_not_equal((unsigned char)list.text[length - 4], 0xC3);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(pool_runs_every_item_once_in_each_loop),
        cmocka_unit_test(loops_go_on_while_a_worker_is_on_an_errand),
        cmocka_unit_test(first_draws_of_neighbouring_streams_are_independent_normals),
        cmocka_unit_test(bundle_comes_back_exactly_and_damage_is_refused),
        cmocka_unit_test(grid_reaches_the_surface_only_where_the_air_wave_can_lead),
        cmocka_unit_test(full_notes_end_on_a_whole_character),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
