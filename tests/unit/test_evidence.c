/* Variances fitted to a one-way layout, whose likelihood has a closed form: GROUPS groups of
 * MEMBERS values, each a group's effect plus noise. */
#include "check.h"

#include "core/random.h"
#include "field/evidence.h"

#include <math.h>

enum { GROUPS = 12, MEMBERS = 5, SIZE = GROUPS * MEMBERS };

typedef struct {
    evidence model;
    double between, within; /* sums of squares */
    arena heap;
} layout;

static void layout_init(layout *table, double effect_sd, double spread)
{
    error err = {0};
    *table = (layout){0};
    evidence *model = &table->model;
    assert_true(evidence_init(model, SIZE, &table->heap, &err));
    evidence_part *effect = evidence_add(model, (hyperprior){1, spread, 100}, false, &table->heap);
    evidence_part *noise = evidence_add(model, (hyperprior){1, spread, 100}, true, &table->heap);
    random_stream stream = random_start(7, 0);
    for (int first = 0; first < SIZE; first += MEMBERS) {
        double level = effect_sd * random_normal(&stream);
        double sum = 0;
        for (int i = first; i < first + MEMBERS; i++) {
            sum += model->data[i] = level + 0.5 * random_normal(&stream);
            table->within += model->data[i] * model->data[i];
            noise->diagonal[i] = 1;
            for (int j = first; j <= i; j++)
                effect->matrix[i * SIZE + j] = 1;
        }
        table->between += sum * sum / MEMBERS;
    }
    table->within -= table->between;
    for (int round = 0; round < 60; round++) {
        assert_true(evidence_solve(model, &err));
        evidence_improve(model, NULL);
    }
    assert_true(evidence_solve(model, &err));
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
    layout table;
    layout_init(&table, 2, 1e4);
    double noise = table.within / (SIZE - GROUPS);
    double effect = (table.between / GROUPS - noise) / MEMBERS;
    assert_near(table.model.parts[0].variance, effect, 1e-4);
    assert_near(table.model.parts[1].variance, noise, 1e-4);
    assert_near(table.model.log_density, log_likelihood(&table, effect, noise), 1e-4);
    arena_free(&table.heap);
}

static void averages_a_variance_as_quadrature_does(void **state)
{
    (void)state;
    const double effect_sds[] = {2, 0.1};
    for (int k = 0; k < 2; k++) {
        layout table;
        layout_init(&table, effect_sds[k], 1);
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
        assert_true(evidence_average(&table.model, 1, doubt, NULL, &err));
        assert_near(table.model.parts[0].variance * total / mean, 1, 0.15);
        arena_free(&table.heap);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(finds_the_analysis_of_variance_under_a_flat_hyperprior),
        cmocka_unit_test(averages_a_variance_as_quadrature_does),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
