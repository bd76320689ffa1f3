#include "field/outliers.h"

#include "core/dense.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>
#include <stdlib.h>

static const double REJECT_SDS = 4;

/* Less than any skipped cycle of a borehole antenna. */
static const double AGREE_NS = 3;

typedef struct {
    int side, reversed, depth;
    size_t pick;
    double misfit_ns;
} arrival;

static int by_gather(const void *first, const void *second)
{
    const arrival *a = first;
    const arrival *b = second;
    if (a->side != b->side || a->reversed != b->reversed)
        return 2 * (a->side - b->side) + a->reversed - b->reversed;
    return (a->depth > b->depth) - (a->depth < b->depth);
}

static void spare_gather(const arrival *gather, size_t count, bool *kept, double *scratch)
{
    size_t rejected = 0;
    for (size_t k = 0; k < count; k++) {
        scratch[k] = gather[k].misfit_ns;
        rejected += !kept[gather[k].pick];
    }
    if (count < 4 || 3 * rejected < count)
        return;
    double median_ns = gsl_stats_median(scratch, 1, count);
    for (size_t k = 0; k < count; k++)
        kept[gather[k].pick] |= fabs(gather[k].misfit_ns - median_ns) < AGREE_NS;
}

static void list_arrivals(const problem *task, arrival *list)
{
    for (size_t row = 0; row < task->data.count; row++) {
        const stack *group = &task->data.all[row];
        double explained_ns = sparse_dot(&task->rays, row, task->slowness_ns_m) -
                              sparse_dot(&task->rays, row, task->state.mean);
        for (size_t member = group->first; member < group->first + group->count; member++)
            for (int side = LEFT; side < SIDES; side++) {
                size_t i = task->data.members[member];
                *list++ = (arrival){side, group->reversed, group->at[side].depth, i,
                                    task->innovation_ns[i] - explained_ns};
            }
    }
}

bool outliers_spare_gathers(problem *task, error *err)
{
    size_t count = SIDES * task->input->picks->count;
    arena heap = {0};
    arrival *list = ARENA_NEW(&heap, arrival, count);
    double *scratch = ARENA_NEW(&heap, double, count);
    bool done = !heap.failed || FAIL_MEMORY(err);
    if (done) {
        list_arrivals(task, list);
        qsort(list, count, sizeof *list, by_gather);
    }
    for (size_t first = 0, end = 1; done && end <= count; end++)
        if (end == count || by_gather(&list[first], &list[end]) != 0) {
            spare_gather(list + first, end - first, task->output->kept, scratch);
            first = end;
        }
    arena_free(&heap);
    return done;
}

bool outliers_judge(problem *task, bool *changed, error *err)
{
    const evidence *model = &task->model;
    float *precision = calloc(model->size, sizeof *precision);
    bool done = precision &&
                dense_inverse_diagonal(model->size, model->factor, precision, task->input->threads);
    for (size_t row = 0; done && row < model->size; row++) {
        const stack *group = &task->data.all[row];
        double own_noise =
            model->fixed_diagonal[row] + task->noise->variance * task->noise->values[row];
        double expected_ns = model->data[row] - model->alpha[row] / precision[row];
        double doubt = fmax(1.0 / precision[row] - own_noise, 0);
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            bool sound = fabs(task->innovation_ns[i] - expected_ns) <=
                         REJECT_SDS * sqrt(doubt + problem_noise(task, i));
            *changed |= sound != task->output->kept[i];
            task->output->kept[i] = sound;
        }
    }
    free(precision);
    return done || FAIL_MEMORY(err);
}
