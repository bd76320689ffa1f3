#include "survey/layout.h"

#include "survey/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* The column of each content, for each side. */
typedef struct {
    int of[HOLDS_COUNT][SIDE_RX + 1];
} claims;

layout layout_empty(void)
{
    const int no = NO_COLUMN;
    return (layout){{{no, no, no}, {no, no, no}}, {no, no}, no, no, no, no, no, no, VERTICAL_AUTO};
}

static bool same_numbers(const table *numbers, int a, int b)
{
    return numbers && memcmp(numbers->columns[a].values, numbers->columns[b].values,
                             numbers->count * sizeof(double)) == 0;
}

/* In "x, z, x, z" the first of each is the transmitter's. Of two times, physics chooses later. */
static bool claim(claims *all, column_name name, int column, const table *numbers, error *err)
{
    int *sides = all->of[name.holds];
    if (sides[name.side] == NO_COLUMN) {
        sides[name.side] = column;
    } else if (name.holds <= HOLDS_BOREHOLE && !name.side && sides[SIDE_RX] == NO_COLUMN) {
        sides[SIDE_TX] = sides[SIDE_NONE];
        sides[SIDE_RX] = column;
    } else if (name.holds <= HOLDS_BOREHOLE && !same_numbers(numbers, sides[name.side], column)) {
        return FAIL(err, ERROR_INPUT,
                    "columns %d and %d are named as the same thing: rename one, or set columns in "
                    "[input]",
                    sides[name.side] + 1, column + 1);
    }
    return true;
}

static bool take_pair(const claims *all, column_content content, int axis, layout *found)
{
    const int *sides = all->of[content];
    if (sides[SIDE_TX] == NO_COLUMN && sides[SIDE_RX] == NO_COLUMN)
        return false;
    for (int end = 0; end < ENDS; end++)
        if (found->at[end][axis] == NO_COLUMN)
            found->at[end][axis] = sides[SIDE_TX + end];
    return true;
}

static bool has_axis(const layout *columns, int axis)
{
    return columns->at[END_TX][axis] != NO_COLUMN || columns->at[END_RX][axis] != NO_COLUMN;
}

static void move_axis(layout *found, int from, int to)
{
    for (int end = 0; end < ENDS; end++) {
        found->at[end][to] = found->at[end][from];
        found->at[end][from] = NO_COLUMN;
    }
}

static vertical_choice vertical_of(column_content content)
{
    if (content == HOLDS_DEPTH || content == HOLDS_POSITION)
        return VERTICAL_DEPTH;
    return content == HOLDS_ELEVATION ? VERTICAL_ELEVATION : VERTICAL_AUTO;
}

/* A zero-offset profile may give one depth for both antennas. */
static void take_vertical(const claims *all, layout *found)
{
    for (column_content each = HOLDS_DEPTH; each <= HOLDS_POSITION; each++)
        if (take_pair(all, each, AXIS_Z, found)) {
            found->vertical = vertical_of(each);
            return;
        }
    for (column_content each = HOLDS_DEPTH; each <= HOLDS_POSITION; each++)
        if (all->of[each][SIDE_NONE] != NO_COLUMN) {
            found->at[END_TX][AXIS_Z] = found->at[END_RX][AXIS_Z] = all->of[each][SIDE_NONE];
            found->vertical = vertical_of(each);
            return;
        }
}

static void take_positions(const claims *all, layout *found)
{
    take_pair(all, HOLDS_X, AXIS_X, found);
    take_pair(all, HOLDS_Y, AXIS_Y, found);
    take_vertical(all, found);
    bool more = has_axis(found, AXIS_Y) || has_axis(found, AXIS_Z);
    bool whole_x = found->at[END_TX][AXIS_X] != NO_COLUMN && found->at[END_RX][AXIS_X] != NO_COLUMN;
    if (!whole_x)
        take_pair(all, HOLDS_ANTENNA, more || has_axis(found, AXIS_X) ? AXIS_X : AXIS_Z, found);
    if (!has_axis(found, AXIS_Z))
        move_axis(found, AXIS_Y, AXIS_Z);
    else if (!has_axis(found, AXIS_X))
        move_axis(found, AXIS_Y, AXIS_X);
}

bool layout_from_names(const column_name *names, int count, const table *numbers, layout *found,
                       error *err)
{
    claims all;
    memset(&all, 0xFF, sizeof all); /* NO_COLUMN throughout */
    *found = layout_empty();
    for (int i = 0; i < count; i++) {
        const table_column *column = numbers ? &numbers->columns[i] : NULL;
        if (names[i].holds == HOLDS_TIME && column && !column->numeric && column->spoilt &&
            strchr(sheet_cell(column->spoilt, i), ':'))
            found->clock = i;
        else if (names[i].holds && !claim(&all, names[i], i, numbers, err))
            return false;
    }
    take_positions(&all, found);
    if (all.of[HOLDS_BOREHOLE][SIDE_TX] != NO_COLUMN &&
        all.of[HOLDS_BOREHOLE][SIDE_RX] != NO_COLUMN)
        memcpy(found->holes, &all.of[HOLDS_BOREHOLE][SIDE_TX], sizeof found->holes);
    found->time = all.of[HOLDS_TIME][SIDE_NONE];
    found->sd = all.of[HOLDS_SD][SIDE_NONE];
    found->valid = all.of[HOLDS_VALID][SIDE_NONE];
    found->date = all.of[HOLDS_DATE][SIDE_NONE];
    found->panel = all.of[HOLDS_PANEL][SIDE_NONE];
    return true;
}

bool layout_from_setting(const char *columns, layout *found, error *err)
{
    static const char between[] = " \t,;";
    column_name names[SHEET_MOST_COLUMNS];
    int count = 0;
    for (const char *at = columns; *(at += strspn(at, between)) && count < SHEET_MOST_COLUMNS;) {
        char word[HEADER_NAME_SIZE];
        size_t length = strcspn(at, between);
        snprintf(word, sizeof word, "%.*s", (int)(length < 100 ? length : 100), at);
        names[count] = column_name_read(word);
        if (!names[count++].holds && !text_among(at, length, "skip -"))
            return FAIL(err, ERROR_SETTINGS,
                        "columns in [input]: '%s' is unknown; use tx_x, tx_y, tx_depth, "
                        "tx_elevation, tx_borehole, the same with rx, time, sd, valid, date, "
                        "panel or skip",
                        word);
        at += length;
    }
    if (!layout_from_names(names, count, NULL, found, err))
        return FAIL(err, ERROR_SETTINGS, "columns in [input] names a column twice");
    const char *lacking = layout_lacks(found);
    return !lacking || FAIL(err, ERROR_SETTINGS, "columns in [input] lacks %s", lacking);
}

const char *layout_lacks(const layout *columns)
{
    static const char *const names[ENDS][AXES] = {{"tx_x", "tx_y", "tx_depth"},
                                                  {"rx_x", "rx_y", "rx_depth"}};
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++)
            if (columns->at[end][axis] == NO_COLUMN && (axis == AXIS_Z || has_axis(columns, axis)))
                return names[end][axis];
    return NULL;
}

ray_geometry layout_geometry(const layout *columns)
{
    if (!has_axis(columns, AXIS_X))
        return RAYS_ALONG_HOLES;
    return has_axis(columns, AXIS_Y) ? RAYS_IN_SPACE : RAYS_IN_PLANE;
}

static void name_column(const layout *columns, int column, FILE *out)
{
    const char *const axes[] = {"x", "y",
                                (const char *[]){"z", "depth", "elevation"}[columns->vertical]};
    const struct {
        int column;
        const char *name;
    } others[] = {{columns->time, "time"},
                  {columns->sd, "sd"},
                  {columns->valid, "valid"},
                  {columns->date, "date"},
                  {columns->panel, "panel"},
                  {columns->holes[END_TX], "tx_borehole"},
                  {columns->holes[END_RX], "rx_borehole"},
                  {column, "skip"}};
    for (int axis = 0; axis < AXES; axis++) {
        bool tx = columns->at[END_TX][axis] == column, rx = columns->at[END_RX][axis] == column;
        if (tx || rx) {
            fprintf(out, " %s%s", tx && rx ? "" : tx ? "tx_" : "rx_", axes[axis]);
            return;
        }
    }
    size_t i = 0;
    while (others[i].column != column)
        i++;
    fprintf(out, " %s", others[i].name);
}

void layout_describe(const layout *columns, int width, notes *list)
{
    char text[16 * SHEET_MOST_COLUMNS] = "";
    FILE *out = fmemopen(text, sizeof text, "w");
    if (!out)
        return;
    for (int column = 0; column < width; column++)
        name_column(columns, column, out);
    fclose(out);
    notes_add(list, "the columns are%s", text);
}

static const unit *stated_unit(const table *numbers, int column)
{
    return column == NO_COLUMN ? NULL : numbers->columns[column].name.says.unit;
}

/* A position with no unit takes that of the others. */
static const unit *length_unit_of(const layout *columns, const table *numbers)
{
    const unit *found = NULL;
    for (int axis = 0; axis < AXES; axis++)
        for (int end = 0; end < ENDS && !found; end++)
            found = unit_if(stated_unit(numbers, columns->at[end][axis]), UNIT_LENGTH);
    return found;
}

static double value_at(const table *numbers, int column, size_t row, double otherwise)
{
    return column == NO_COLUMN ? otherwise : numbers->columns[column].values[row];
}

ray layout_ray(const layout *columns, const table *numbers, size_t row)
{
    const unit *common = length_unit_of(columns, numbers);
    ray path = {.time = value_at(numbers, columns->time, row, NAN),
                .sd = value_at(numbers, columns->sd, row, NAN),
                .line = numbers->rows[row]->line};
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++) {
            int column = columns->at[end][axis];
            const unit *own = unit_if(stated_unit(numbers, column), UNIT_LENGTH);
            path.at[end][axis] = value_at(numbers, column, row, 0);
            if (own && common)
                path.at[end][axis] *= own->scale / common->scale;
        }
    return path;
}

void layout_label(const layout *columns, const table *numbers, ray_set *rays)
{
    const unit *sd_unit = stated_unit(numbers, columns->sd);
    rays->geometry = layout_geometry(columns);
    rays->vertical = columns->vertical;
    rays->length_unit = length_unit_of(columns, numbers);
    rays->time_unit = unit_if(stated_unit(numbers, columns->time), UNIT_TIME);
    rays->sd_unit = unit_if(sd_unit, UNIT_PERCENT) ? sd_unit : unit_if(sd_unit, UNIT_TIME);
}
