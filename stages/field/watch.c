#include "field/watch.h"

#include <math.h>

static void add_box(sparse *figures, const grid *nodes, box area)
{
    int across = (int)ceil((area.right_m - area.left_m) / nodes->step_m) * 2;
    int down = (int)ceil((area.bottom_m - area.top_m) / nodes->step_m) * 2;
    for (int ix = 0; ix < across; ix++)
        for (int iz = 0; iz < down; iz++) {
            grid_stencil at =
                grid_locate(nodes, area.left_m + (area.right_m - area.left_m) * (ix + 0.5) / across,
                            area.top_m + (area.bottom_m - area.top_m) * (iz + 0.5) / down);
            for (int k = 0; k < 4; k++)
                sparse_add(figures, at.node[k], (float)(at.weight[k] / across / down));
        }
    sparse_end_row(figures);
}

/* The panel cut into equal boxes. */
static void add_tiles(sparse *figures, const problem *task, int columns, int rows)
{
    const panel *cells = task->input->cells;
    double width_m = cells->cell_m * cells->columns / columns;
    double height_m = cells->cell_m * cells->rows / rows;
    for (int ix = 0; ix < columns; ix++)
        for (int iz = 0; iz < rows; iz++) {
            double left_m = cells->left_m + ix * width_m;
            double top_m = cells->top_m + iz * height_m;
            add_box(figures, &task->nodes,
                    (box){left_m, left_m + width_m, top_m, top_m + height_m});
        }
}

bool watch_init(watch *list, const problem *task, error *err)
{
    const method_input *input = task->input;
    sparse *figures = &list->figures;
    list->areas = 2 + input->zone_count;
    if (!sparse_init(figures, list->areas + panel_cells(input->cells) + TERM_PAIR,
                     task->state.first[TERM_PAIR], err))
        return false;
    add_tiles(figures, task, 2, 1);
    for (size_t k = 0; k < input->zone_count; k++)
        add_box(figures, &task->nodes, input->zones[k]);
    add_tiles(figures, task, input->cells->columns, input->cells->rows);
    for (int kind = 0; kind < TERM_PAIR; kind++) {
        sparse_add(figures, (int)task->state.first[kind], 1);
        sparse_end_row(figures);
    }
    return !figures->failed || FAIL_MEMORY(err);
}

typedef struct {
    const sparse *figures;
    const float *draws;
    size_t turns, chains, size;
    float *values; /* [worker][chain][turn] */
    mixing *found; /* for each figure; its ESS stays 0 if memory runs out */
} measuring;

static void measure_task(void *context, size_t row, int worker)
{
    const measuring *job = context;
    const sparse *figures = job->figures;
    float *values = job->values + (size_t)worker * job->chains * job->turns;
    for (size_t draw = 0; draw < job->chains * job->turns; draw++) {
        double value = 0;
        for (size_t k = figures->start[row]; k < figures->start[row + 1]; k++)
            value += figures->value[k] * job->draws[draw * job->size + figures->column[k]];
        values[draw % job->chains * job->turns + draw / job->chains] = (float)value;
    }
    (void)mixing_of(values, job->chains, job->turns, &job->found[row], &(error){0});
}

bool watch_measure(const watch *list, const float *draws, size_t turns, size_t chains, size_t size,
                   mixing goal, pool *threads, watch_report *report, error *err)
{
    size_t rows = list->figures.rows;
    arena heap = {0};
    measuring job = {&list->figures,
                     draws,
                     turns,
                     chains,
                     size,
                     ARENA_NEW(&heap, float, pool_size(threads) * chains * turns),
                     ARENA_NEW(&heap, mixing, rows)};
    bool done = !heap.failed;
    if (done)
        pool_run(threads, rows, measure_task, &job);
    *report = (watch_report){.all = {0, INFINITY}};
    for (size_t row = 0; done && row < rows; row++) {
        mixing found = job.found[row];
        done = found.ess > 0;
        report->all = mixing_worse(report->all, found);
        report->unmixed += found.rhat >= goal.rhat || found.ess < goal.ess;
        if (row < list->areas)
            report->areas = report->all;
    }
    arena_free(&heap);
    return done || FAIL_MEMORY(err);
}
