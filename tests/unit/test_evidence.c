/* Variances fitted to a one-way layout, whose likelihood has a closed form: GROUPS groups of
 * MEMBERS values, each a group's effect plus noise. */
#include "check.h"

#include "core/random.h"
#include "field/slopes.h"
#include "field/variances.h"

#include <math.h>

enum { GROUPS = 12, MEMBERS = 5, SIZE = GROUPS * MEMBERS };

typedef struct {
    evidence model;
    sparse groups;          /* [value][group] */
    double between, within; /* sums of squares */
    arena heap;
} layout;

static void layout_init(layout *table, double effect_sd, double spread, part_form form)
{
    error err = {0};
    *table = (layout){0};
    evidence *model = &table->model;
    assert_true(sparse_init(&table->groups, SIZE, GROUPS, &err));
    assert_true(evidence_init(model, SIZE, &table->groups, &table->heap, &err));
    evidence_part *effect = evidence_add(model, (hyperprior){1, spread, 100}, form, &table->heap);
    evidence_part *noise =
        evidence_add(model, (hyperprior){1, spread, 100}, PART_DIAGONAL, &table->heap);
    float *identity = ARENA_NEW(&table->heap, float, (size_t)GROUPS *GROUPS);
    for (int k = 0; k < GROUPS; k++)
        identity[k * GROUPS + k] = 1;
    effect->unknowns = symmetric_stored(GROUPS, identity, GROUPS);
    random_stream stream = random_start(7, 0);
    for (int first = 0; first < SIZE; first += MEMBERS) {
        double level = effect_sd * random_normal(&stream);
        double sum = 0;
        for (int i = first; i < first + MEMBERS; i++) {
            sum += model->data[i] = level + 0.5 * random_normal(&stream);
            table->within += model->data[i] * model->data[i];
            noise->values[i] = 1;
            sparse_add(&table->groups, first / MEMBERS, 1);
            sparse_end_row(&table->groups);
            for (int j = first; form == PART_MATRIX && j <= i; j++)
                effect->values[i * SIZE + j] = 1;
        }
        table->between += sum * sum / MEMBERS;
    }
    table->within -= table->between;
    for (int round = 0; round < 60; round++) {
        assert_true(round == 0 || variances_improve(model, NULL, &err));
        assert_true(evidence_project(model, NULL, &err) && evidence_solve(model, NULL, &err));
    }
}

static void layout_free(layout *table)
{
    sparse_free(&table->groups);
    arena_free(&table->heap);
}

static double log_likelihood(const layout *table, double effect, double noise)
{
    double group = noise + MEMBERS * effect;
    return -(table->between / group + GROUPS * log(group) + table->within / noise +
             (SIZE - GROUPS) * log(noise)) /
           2;
}

static void finds_the_analysis_of_variance_under_a_flat_hyperprior(void **state)
{
    (void)state;
    const part_form forms[] = {PART_MATRIX, PART_UNKNOWNS};
    for (int k = 0; k < 2; k++) {
        layout table;
        layout_init(&table, 2, 1e4, forms[k]);
        double noise = table.within / (SIZE - GROUPS);
        double effect = (table.between / GROUPS - noise) / MEMBERS;
        assert_near(table.model.parts[0].variance, effect, 1e-3);
        assert_near(table.model.parts[1].variance, noise, 1e-4);
        layout_free(&table);
    }
}

static void averages_a_variance_as_quadrature_does(void **state)
{
    (void)state;
    const double effect_sds[] = {2, 0.1};
    for (int k = 0; k < 2; k++) {
        layout table;
        layout_init(&table, effect_sds[k], 1, PART_UNKNOWNS);
        double total = 0;
        double mean = 0;
        for (int i = -150; i < 100; i++)
            for (int j = -150; j < 100; j++) {
                double effect = exp(0.08 * i);
                double weight = exp(log_likelihood(&table, effect, exp(0.08 * j)) -
                                    0.04 * 0.04 * (i * i + j * j) / 2);
                total += weight;
                mean += weight * effect;
            }
        double doubt[4];
        error err = {0};
        assert_true(variances_average(&table.model, 1, doubt, NULL, &err));
        assert_near(table.model.parts[0].variance * total / mean, 1, 0.15);
        layout_free(&table);
    }
}

/* Beyond 64 data the traces are estimates. For a chain of values with S = I + tridiagonal(1, 2, 1),
 * the eigenvalues are known. */
static void estimates_the_traces_of_a_large_covariance(void **state)
{
    (void)state;
    enum { LENGTH = 400 };
    arena heap = {0};
    error err = {0};
    sparse none;
    evidence model;
    assert_true(sparse_init(&none, LENGTH, 1, &err));
    assert_true(evidence_init(&model, LENGTH, &none, &heap, &err));
    evidence_part *chain = evidence_add(&model, (hyperprior){10, 1, 100}, PART_MATRIX, &heap);
    double trace = 0;
    for (size_t i = 0; i < LENGTH; i++) {
        sparse_end_row(&none);
        model.fixed_diagonal[i] = 1;
        chain->values[i * LENGTH + i] = 2;
        chain->values[i * LENGTH + (i ? i - 1 : 1)] = 1;
        double value = 2 + 2 * cos(M_PI * ((double)i + 1) / (LENGTH + 1));
        trace += value / (1 + 100 * value);
    }
    slopes at;
    assert_true(evidence_project(&model, NULL, &err) && evidence_solve(&model, NULL, &err));
    assert_true(slopes_measure(&model, NULL, &at, &heap, &err));
    assert_near(at.expected[0] / trace, 1, 1e-3);
    sparse_free(&none);
    arena_free(&heap);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_analysis_of_variance_under_a_flat_hyperprior),
        cmocka_unit_test(averages_a_variance_as_quadrature_does),
        cmocka_unit_test(estimates_the_traces_of_a_large_covariance),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
