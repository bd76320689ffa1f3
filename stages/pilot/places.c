#include "pilot/places.h"

#include <stdlib.h>
#include <string.h>

static const char SEPARATORS[] = " \t,";

/* The divisor of `count` that spaces the points most evenly. */
static int pilot_columns(const panel *cells, int count)
{
    double even = sqrt((double)count * cells->columns / cells->rows);
    int best = 1;
    for (int columns = 2; columns <= count; columns++)
        if (count % columns == 0 && fabs(log(columns / even)) < fabs(log(best / even)))
            best = columns;
    return best;
}

static void add_pilot(pilot_problem *task, double x_m, double depth_m)
{
    const grid *nodes = &task->nodes;
    int node = (int)lround((x_m - nodes->left_m) / nodes->step_m) * nodes->nz +
               (int)lround((depth_m - nodes->top_m) / nodes->step_m);
    for (size_t i = 0; i < task->pilots; i++)
        if (task->pilot_node[i] == node)
            return;
    task->pilot_node[task->pilots++] = node;
}

static void place_on_lattice(pilot_problem *task)
{
    const panel *cells = task->input->cells;
    int columns = pilot_columns(cells, (int)task->options->pilot_points);
    int rows = (int)task->options->pilot_points / columns;
    for (int column = 0; column < columns; column++)
        for (int row = 0; row < rows; row++)
            add_pilot(task,
                      cells->left_m + (column + 0.5) / columns * cells->columns * cells->cell_m,
                      cells->top_m + (row + 0.5) / rows * cells->rows * cells->cell_m);
}

static bool read_number(const char **text, double *number)
{
    char *end;
    *number = strtod(*text, &end);
    bool found = end != *text;
    *text = end + strspn(end, SEPARATORS);
    return found;
}

static bool place_as_listed(pilot_problem *task, const char *text, error *err)
{
    const grid *nodes = &task->nodes;
    do {
        double x_m;
        double depth_m;
        if (!read_number(&text, &x_m) || !read_number(&text, &depth_m))
            return FAIL(err, ERROR_SETTINGS, "pilots_at must be pairs of x and depth in metres");
        double column = round((x_m - nodes->left_m) / nodes->step_m);
        double row = round((depth_m - nodes->top_m) / nodes->step_m);
        if (!(column >= 0 && column < nodes->nx && row >= 0 && row < nodes->nz))
            return FAIL(err, ERROR_SETTINGS, "pilots_at: x %g m, depth %g m is outside the panel",
                        x_m, depth_m);
        add_pilot(task, x_m, depth_m);
    } while (*text);
    return true;
}

bool pilots_place(pilot_problem *task, error *err)
{
    const char *listed = task->options->pilots_at;
    task->pilot_node =
        ARENA_NEW(&task->heap, int, listed ? strlen(listed) : (size_t)task->options->pilot_points);
    if (!task->pilot_node)
        return FAIL_MEMORY(err);
    if (listed)
        return place_as_listed(task, listed, err);
    place_on_lattice(task);
    return true;
}
