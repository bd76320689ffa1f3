#include "forward/model.h"

#include "survey/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { X, DEPTH, EPS, QUANTITIES, MOST_COLUMNS = 64 };
static const char *const NAMES[QUANTITIES] = {"x_m", "depth_m", "eps"};
/* Positions may be rounded by this share of a step. */
static const double ROUNDING = 0.02;

typedef struct {
    double value[QUANTITIES];
    int line;
} model_row;

typedef struct {
    const char *separators;
    int column[QUANTITIES];
    model_row *rows;
    size_t count;
} model_table;

typedef struct {
    double least, most, nodes;
} axis;

static int split(char *line, const char *separators, char *cells[MOST_COLUMNS])
{
    int count = 0;
    while (line && count < MOST_COLUMNS) {
        cells[count] = text_strip(strsep(&line, separators), " \t\"#");
        count += *cells[count] || *separators != ' ';
    }
    return count;
}

static bool read_header(char *line, model_table *table)
{
    char *cells[MOST_COLUMNS];
    table->separators = strchr(line, ';') ? ";" : strchr(line, ',') ? "," : " \t";
    int count = split(line, table->separators, cells);
    for (int quantity = 0; quantity < QUANTITIES; quantity++) {
        int column = 0;
        while (column < count && strcasecmp(cells[column], NAMES[quantity]) != 0)
            column++;
        if (column == count)
            return false;
        table->column[quantity] = column;
    }
    return true;
}

static bool read_row(char *line, int number, model_table *table, error *err)
{
    char *cells[MOST_COLUMNS];
    int count = split(line, table->separators, cells);
    model_row *row = &table->rows[table->count++];
    row->line = number;
    for (int quantity = 0; quantity < QUANTITIES; quantity++) {
        char *text = table->column[quantity] < count ? cells[table->column[quantity]] : "";
        char *comma = strchr(text, ',');
        if (comma)
            *comma = '.';
        char *end;
        row->value[quantity] = strtod(text, &end);
        if (end == text || *end || !isfinite(row->value[quantity]))
            return FAIL(err, ERROR_INPUT, "line %d: %s is '%.40s', which is not a number", number,
                        NAMES[quantity], text);
    }
    return (row->value[EPS] >= 0.999 && row->value[EPS] <= 1e6) ||
           FAIL(err, ERROR_INPUT, "line %d: eps is %g; a relative permittivity is 1 to 1e6", number,
                row->value[EPS]);
}

static bool read_table(char *text, model_table *table, error *err)
{
    size_t lines = 1;
    for (const char *end = text; (end = strchr(end, '\n')); end++)
        lines++;
    table->rows = calloc(lines, sizeof *table->rows);
    if (!table->rows)
        return FAIL_MEMORY(err);
    bool headed = false;
    int number = 1;
    for (char *line; (line = text_next_line(&text)); number++) {
        if (!headed)
            headed = read_header(line, table);
        else if (line[strspn(line, " \t,;")] && *line != '#' && !read_row(line, number, table, err))
            return false;
    }
    if (!headed)
        return FAIL(err, ERROR_INPUT, "no header names the columns x_m, depth_m and eps");
    return table->count > 0 || FAIL(err, ERROR_INPUT, "it has no rows");
}

/* A whole grid has as many rows at one end of an axis as the other axis has nodes. */
static axis measure(const model_table *table, int quantity)
{
    axis found = {INFINITY, -INFINITY, 0};
    for (const model_row *row = table->rows; row < table->rows + table->count; row++) {
        found.least = fmin(found.least, row->value[quantity]);
        found.most = fmax(found.most, row->value[quantity]);
    }
    size_t at_least = 0;
    for (const model_row *row = table->rows; row < table->rows + table->count; row++)
        at_least += row->value[quantity] - found.least <= 1e-6 * (found.most - found.least);
    found.nodes = (double)table->count / (double)at_least;
    return found;
}

static bool find_grid(const model_table *table, grid *nodes, error *err)
{
    axis x = measure(table, X);
    axis depth = measure(table, DEPTH);
    if (x.most == x.least || depth.most == depth.least)
        return FAIL(err, ERROR_INPUT, "the grid needs at least two nodes each way");
    if (x.nodes != round(x.nodes) || x.nodes * depth.nodes != (double)table->count)
        return FAIL(err, ERROR_INPUT,
                    "its %zu rows are not a whole grid: a node is missing or repeated",
                    table->count);
    double across_m = (x.most - x.least) / (x.nodes - 1);
    double down_m = (depth.most - depth.least) / (depth.nodes - 1);
    double step_m = x.nodes > depth.nodes ? across_m : down_m;
    if (!(fabs(across_m - down_m) * (fmin(x.nodes, depth.nodes) - 1) <= ROUNDING * step_m))
        return FAIL(err, ERROR_INPUT,
                    "the nodes are %g m apart in x and %g m in depth; the two must be equal",
                    across_m, down_m);
    *nodes = (grid){x.least, depth.least, step_m, (int)x.nodes, (int)depth.nodes};
    return true;
}

static bool fill(const model_table *table, const grid *nodes, float *slowness_ns_m, error *err)
{
    for (const model_row *row = table->rows; row < table->rows + table->count; row++) {
        double x = (row->value[X] - nodes->left_m) / nodes->step_m;
        double z = (row->value[DEPTH] - nodes->top_m) / nodes->step_m;
        if (!(fmax(fabs(x - round(x)), fabs(z - round(z))) <= ROUNDING))
            return FAIL(err, ERROR_INPUT, "line %d: x %g m, depth %g m is off the grid of %g m",
                        row->line, row->value[X], row->value[DEPTH], nodes->step_m);
        float *node = &slowness_ns_m[lround(x) * nodes->nz + lround(z)];
        if (*node != 0)
            return FAIL(err, ERROR_INPUT, "line %d: x %g m, depth %g m is repeated", row->line,
                        row->value[X], row->value[DEPTH]);
        *node = (float)(sqrt(row->value[EPS]) / LIGHT_M_PER_NS);
    }
    return true;
}

bool model_read(const char *path, grid *nodes, float **slowness_ns_m, error *err)
{
    model_table table = {0};
    char *text = text_load(path, NULL, NULL, err);
    bool done = text && read_table(text, &table, err) && find_grid(&table, nodes, err);
    *slowness_ns_m = done ? calloc(table.count, sizeof(float)) : NULL;
    done = done && (*slowness_ns_m ? fill(&table, nodes, *slowness_ns_m, err) : FAIL_MEMORY(err));
    if (!done) {
        error_prefix(err, "%s", path);
        free(*slowness_ns_m);
        *slowness_ns_m = NULL;
    }
    free(table.rows);
    free(text);
    return done;
}
