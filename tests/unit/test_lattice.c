#include "check.h"

#include "core/random.h"
#include "prior/lattice.h"

#include <math.h>

enum { ROWS = 3, MOST = 64 };

static lattice example(void)
{
    return lattice_over((grid){-0.25, 0, 0.25, 11, ROWS}, 3, 0, 2);
}

static void covers_the_grid_with_a_column_on_the_borehole(void **state)
{
    (void)state;
    lattice nodes = example();
    assert_int_equal(nodes.nx, 4);
    assert_int_equal(nodes.fine.nx, 11);
    assert_int_equal(lattice_place(&nodes, 2 * ROWS + 1), 7 * ROWS + 1);
    assert_int_equal(lattice_over(nodes.fine, 6, 0, 2).fine.nx, 14);
}

static void gathering_is_the_transpose_of_expanding(void **state)
{
    (void)state;
    lattice nodes = example();
    float values[MOST];
    float weights[MOST];
    random_stream stream = random_start(1, 0);
    for (int i = 0; i < MOST; i++) {
        values[i] = (float)random_normal(&stream);
        weights[i] = (float)random_normal(&stream);
    }
    float fine[MOST];
    float gathered[MOST];
    lattice_expand(&nodes, values, fine);
    lattice_gather(&nodes, weights, gathered);
    assert_near(fine[0], values[0], 1e-6);
    assert_near(fine[ROWS + ROWS], (2 * values[0] + values[ROWS]) / 3, 1e-6);
    double difference = 0;
    for (size_t i = 0; i < grid_nodes(&nodes.fine); i++)
        difference += fine[i] * weights[i];
    for (size_t i = 0; i < lattice_nodes(&nodes); i++)
        difference -= values[i] * gathered[i];
    assert_near(difference, 0, 1e-5);
}

static void roughened_noise_has_the_same_variance_everywhere(void **state)
{
    (void)state;
    enum { DRAWS = 5000 };
    lattice nodes = example();
    double variance[MOST] = {0};
    random_stream stream = random_start(2, 0);
    for (int draw = 0; draw < DRAWS; draw++) {
        float values[2][MOST];
        float fine[MOST];
        for (int i = 0; i < 2 * MOST; i++)
            values[i / MOST][i % MOST] = (float)random_normal(&stream);
        lattice_expand(&nodes, values[0], fine);
        lattice_roughen(&nodes, values[1], fine);
        for (size_t i = 0; i < grid_nodes(&nodes.fine); i++)
            variance[i] += (double)fine[i] * fine[i] / DRAWS;
    }
    for (size_t i = 0; i < grid_nodes(&nodes.fine); i++)
        assert_near(variance[i], 1, 0.08);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(covers_the_grid_with_a_column_on_the_borehole),
        cmocka_unit_test(gathering_is_the_transpose_of_expanding),
        cmocka_unit_test(roughened_noise_has_the_same_variance_everywhere),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
