/* The blocked and sparse products, against plain loops and tabulated values. */
#include "check.h"

#include "core/dense.h"
#include "core/random.h"
#include "prior/kernel.h"

#include <math.h>
#include <string.h>

enum { SIZE = 300, COUNT = 270 }; /* both more than one block */

static float *noise(arena *heap, size_t count, uint64_t seed)
{
    float *values = ARENA_NEW(heap, float, count);
    assert_non_null(values);
    random_stream stream = random_start(seed, 0);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)random_normal(&stream);
    return values;
}

static double dot(const float *a, size_t a_step, const float *b, size_t b_step, size_t count)
{
    double sum = 0;
    for (size_t k = 0; k < count; k++)
        sum += (double)a[k * a_step] * b[k * b_step];
    return sum;
}

static void factors_colours_and_solves_in_blocks(void **state)
{
    (void)state;
    arena heap = {0};
    error err = {0};
    pool *threads = pool_new(3, &err);
    const float *rows = noise(&heap, (size_t)COUNT * SIZE, 1);
    float *lower = ARENA_NEW(&heap, float, (size_t)SIZE *SIZE);
    for (size_t i = 0; i < SIZE; i++)
        lower[i * SIZE + i] = 50;
    dense_add_gram(SIZE, lower, 1, COUNT, rows, threads);
    assert_true(dense_factor(SIZE, lower, threads));
    for (size_t i = 0; i < SIZE; i++)
        for (size_t j = 0; j <= i; j += 7)
            assert_near(dot(lower + i * SIZE, 1, lower + j * SIZE, 1, j + 1),
                        dot(rows + i, SIZE, rows + j, SIZE, COUNT) + (i == j ? 50 : 0), 1e-2);

    float *coloured = arena_copy(&heap, rows, (size_t)COUNT * SIZE, sizeof *rows);
    float *solved = arena_copy(&heap, rows, (size_t)COUNT * SIZE, sizeof *rows);
    dense_colour(SIZE, lower, COUNT, coloured, threads);
    dense_solve(SIZE, lower, COUNT, solved, threads);
    for (size_t i = 0; i < SIZE; i++)
        for (size_t k = 0; k < COUNT; k += 13) {
            const float *row = lower + i * SIZE;
            assert_near(coloured[k * SIZE + i], dot(row, 1, rows + k * SIZE, 1, i + 1), 1e-3);
            assert_near(dot(row, 1, solved + k, COUNT, i + 1), rows[i * COUNT + k], 1e-3);
        }

    float diagonal[SIZE];
    float *inverse = ARENA_NEW(&heap, float, (size_t)SIZE *SIZE);
    for (size_t i = 0; i < SIZE; i++)
        inverse[i * SIZE + i] = 1;
    dense_solve(SIZE, lower, SIZE, inverse, threads);
    assert_true(dense_inverse_diagonal(SIZE, lower, diagonal, threads));
    for (size_t i = 0; i < SIZE; i++)
        assert_near(diagonal[i], dot(inverse + i, SIZE, inverse + i, SIZE, SIZE), 1e-7);
    pool_free(threads);
    arena_free(&heap);
}

static void refuses_to_factor_an_indefinite_matrix(void **state)
{
    (void)state;
    float square[] = {1, 0, 2, 1};
    assert_false(dense_factor(2, square, NULL));
}

static void the_kernel_is_whittles(void **state)
{
    (void)state;
    arena heap = {0};
    error err = {0};
    const lattice nodes = lattice_over((grid){0, 0, 0.5, 13, 9}, 2, 0, 6);
    kernel correlation;
    assert_true(kernel_init(&correlation, &nodes, 5, 0.625, &heap, &err));
    symmetric matrix = kernel_matrix(&correlation, NULL);
    const float *row = matrix.row(matrix.source, 5 * 9 + 4);
    const double k1_of_1 = 0.6019072302; /* Abramowitz and Stegun, table 9.8 */
    assert_near(row[5 * 9 + 4], 1, 0);
    assert_near(row[0 * 9 + 4], k1_of_1, 1e-6);
    assert_near(row[2 * 9 + 3], k1_of_1, 1e-6);
    assert_near(row[2 * 9 + 5], k1_of_1, 1e-6);
    arena_free(&heap);
}

static void a_sparse_sandwich_is_the_triple_product(void **state)
{
    (void)state;
    enum { NODES = 20, RAYS = 45 };
    arena heap = {0};
    error err = {0};
    const lattice nodes = lattice_over((grid){0, 0, 1, 4, 5}, 1, 0, 3);
    kernel correlation;
    assert_true(kernel_init(&correlation, &nodes, 2, 1, &heap, &err));
    const float *scale = noise(&heap, NODES, 2);
    symmetric middle = kernel_matrix(&correlation, scale);
    sparse rays;
    assert_true(sparse_init(&rays, RAYS, NODES, &err));
    double full[RAYS][NODES] = {0};
    random_stream stream = random_start(3, 0);
    for (int i = 0; i < RAYS; i++) {
        for (int k = 0; k < i % 9; k++) {
            int node = (int)(random_bits(&stream) % NODES);
            full[i][node] += (k + 1.0) * scale[node];
            sparse_add(&rays, node, (float)k + 1);
        }
        sparse_end_row(&rays);
    }
    float result[RAYS * RAYS];
    assert_true(sparse_sandwich(&rays, &middle, result, NULL, &err));
    for (int i = 0; i < RAYS; i++)
        for (int j = 0; j <= i; j++) {
            double sum = 0;
            for (int k = 0; k < NODES * NODES; k++)
                sum += full[i][k / NODES] * middle.row(middle.source, k / NODES)[k % NODES] *
                       full[j][k % NODES];
            assert_near(result[i * RAYS + j], sum, 1e-3);
        }
    sparse_free(&rays);
    arena_free(&heap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(factors_colours_and_solves_in_blocks),
        cmocka_unit_test(refuses_to_factor_an_indefinite_matrix),
        cmocka_unit_test(the_kernel_is_whittles),
        cmocka_unit_test(a_sparse_sandwich_is_the_triple_product),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
