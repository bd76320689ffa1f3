#include "field/watch.h"

#include "sample/columns.h"

#include <math.h>
#include <stdlib.h>

static void add_box(sparse *figures, const lattice *nodes, box area)
{
    int across = (int)ceil((area.right_m - area.left_m) / nodes->fine.step_m) * 2;
    int down = (int)ceil((area.bottom_m - area.top_m) / nodes->fine.step_m) * 2;
    for (int ix = 0; ix < across; ix++)
        for (int iz = 0; iz < down; iz++) {
            grid_stencil at = grid_locate(
                &nodes->fine, area.left_m + (area.right_m - area.left_m) * (ix + 0.5) / across,
                area.top_m + (area.bottom_m - area.top_m) * (iz + 0.5) / down);
            for (int k = 0; k < 4; k++)
                lattice_add(nodes, at.node[k], (float)(at.weight[k] / across / down), figures);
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

/* values[draw][figure], for `count` figures from `first`. */
static void evaluate(const sparse *figures, size_t first, size_t count, const float *draws,
                     size_t total, size_t size, float *values)
{
    for (const float *draw = draws; draw < draws + total * size; draw += size)
        for (size_t row = first; row < first + count; row++) {
            double value = 0;
            for (size_t k = figures->start[row]; k < figures->start[row + 1]; k++)
                value += figures->value[k] * draw[figures->column[k]];
            *values++ = (float)value;
        }
}

bool watch_measure(const watch *list, const float *draws, size_t turns, size_t chains, size_t size,
                   mixing goal, pool *threads, watch_report *report, error *err)
{
    enum { AT_ONCE = 128 };
    size_t rows = list->figures.rows;
    float *values = calloc(turns * chains * AT_ONCE, sizeof *values);
    bool done = values || FAIL_MEMORY(err);
    *report = (watch_report){.all = {0, INFINITY}};
    for (size_t first = 0; done && first < rows; first += AT_ONCE) {
        mixing found[AT_ONCE];
        size_t count = rows - first < AT_ONCE ? rows - first : AT_ONCE;
        evaluate(&list->figures, first, count, draws, turns * chains, size, values);
        done = mixing_of_each(values, turns, chains, count, threads, found, err);
        for (size_t k = 0; done && k < count; k++) {
            report->all = mixing_worse(report->all, found[k]);
            report->unmixed += found[k].rhat >= goal.rhat || found[k].ess < goal.ess;
            if (first + k < list->areas)
                report->areas = report->all;
        }
    }
    free(values);
    return done;
}
