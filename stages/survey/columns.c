#include "survey/columns.h"

#include "survey/guess.h"

#include <math.h>
#include <string.h>

static int last_column(const layout *columns)
{
    const int others[] = {columns->holes[END_TX], columns->holes[END_RX], columns->time,
                          columns->valid,         columns->date,          columns->panel};
    int last = NO_COLUMN;
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
        last = others[i] > last ? others[i] : last;
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++)
            last = columns->at[end][axis] > last ? columns->at[end][axis] : last;
    return last;
}

static bool by_setting(const table *numbers, const read_options *options, layout *found, error *err)
{
    if (!layout_from_setting(options->input.columns, found, err))
        return false;
    if (options->pairs_only && found->time >= numbers->width)
        found->time = NO_COLUMN;
    if (found->sd >= numbers->width)
        found->sd = NO_COLUMN;
    if (last_column(found) >= numbers->width)
        return FAIL(err, ERROR_INPUT, "line %d has %d columns, fewer than columns in [input] lists",
                    numbers->rows[0]->line, numbers->width);
    return found->time != NO_COLUMN || options->pairs_only ||
           FAIL(err, ERROR_INPUT, "columns in [input] lacks time");
}

static bool by_names(const table *numbers, layout *found, error *err)
{
    column_name names[SHEET_MOST_COLUMNS];
    for (int i = 0; i < numbers->width; i++)
        names[i] = numbers->columns[i].name.says;
    return layout_from_names(names, numbers->width, numbers, found, err);
}

static bool gives_radar(const table *numbers, const read_options *options, const layout *columns)
{
    if (layout_geometry(columns) == RAYS_ALONG_HOLES)
        return numbers->columns[columns->time].numeric;
    layout_verdict verdict = guess_judge(columns, numbers, &options->input);
    return verdict.radar && (verdict.crosshole || !numbers->names_unreliable);
}

/* As the same times in two units are. */
static bool in_proportion(const table *numbers, int a, int b)
{
    double first = NAN;
    for (size_t i = 0; i < numbers->count; i++) {
        double ratio = numbers->columns[a].values[i] / numbers->columns[b].values[i];
        first = isnan(first) ? ratio : first;
        if (fabs(ratio / first - 1) > 2e-3)
            return false;
    }
    double powers = log10(first) / 3;
    return fabs(powers - round(powers)) < 1e-3;
}

static bool varies(const table *numbers, int column)
{
    const double *values = numbers->columns[column].values;
    for (size_t i = 1; i < numbers->count; i++)
        if (fabs(values[i] - values[i - 1]) > 0)
            return true;
    return false;
}

/* With the positions named, looks for the times among the columns whose names say `content`. */
static bool find_time(const table *numbers, const read_options *options, column_content content,
                      layout *found, bool *settled, error *err)
{
    layout trial = *found;
    for (trial.time = 0; trial.time < numbers->width; trial.time++) {
        const table_column *column = &numbers->columns[trial.time];
        if (column->name.says.holds != content || !column->numeric ||
            !gives_radar(numbers, options, &trial))
            continue;
        if (content == HOLDS_UNKNOWN && layout_geometry(found) != RAYS_ALONG_HOLES &&
            (!varies(numbers, trial.time) ||
             guess_judge(&trial, numbers, &options->input).spread > 0.25))
            continue;
        if (*settled && !in_proportion(numbers, found->time, trial.time))
            return FAIL(err, ERROR_INPUT,
                        "columns %d and %d may both be the travel time: name one of them time_ns "
                        "and the other something else, or set columns in [input]",
                        found->time + 1, trial.time + 1);
        found->time = *settled ? found->time : trial.time;
        *settled = true;
    }
    return true;
}

static bool has_boreholes(const table *numbers, const read_options *options)
{
    const char *named = numbers->heading.panel_name;
    const layout_settings *holes =
        read_options_layout(options, *named ? named : read_options_panel(options));
    return holes && holes->tx_borehole;
}

/* Two to four bare columns: depth and time, or two positions, time and sd. */
static bool along_holes(const table *numbers, layout *found)
{
    int columns[SHEET_MOST_COLUMNS + 4], count = 0;
    for (int i = 0; i < numbers->width; i++)
        if (numbers->columns[i].numeric)
            columns[count++] = i;
    if (count < 2 || count > 4)
        return false;
    found->at[END_TX][AXIS_Z] = columns[0];
    found->at[END_RX][AXIS_Z] = columns[count > 2];
    found->time = columns[count > 2 ? 2 : 1];
    found->sd = count == 4 ? columns[3] : NO_COLUMN;
    return true;
}

/* Names that were understood still say what the vertical is, and which column is the sd. */
static void keep_from_names(const table *numbers, const layout *named, layout *found)
{
    column_content z = numbers->columns[found->at[END_TX][AXIS_Z]].name.says.holds;
    if (z != HOLDS_DEPTH && z != HOLDS_ELEVATION)
        found->vertical = VERTICAL_AUTO;
    if (named->sd != NO_COLUMN && named->sd != found->time && !numbers->names_unreliable)
        found->sd = named->sd;
}

static bool refuse(const table *numbers, const layout *named, error *err)
{
    const char *lacking = layout_lacks(named);
    if (!numbers->named)
        return FAIL(err, ERROR_INPUT,
                    "line %d: there is no header, and no order of the columns gives positions and "
                    "radar times (0.033-0.3 m/ns): add a header, or set columns, time_unit or "
                    "length_unit in [input]",
                    numbers->rows[0]->line);
    return FAIL(err, ERROR_INPUT,
                "the header above line %d names no column for %s: name one so, or set columns in "
                "[input]",
                numbers->rows[0]->line, lacking ? lacking : "time");
}

static bool by_numbers(table *numbers, const read_options *options, layout *found, error *err)
{
    const layout named = *found;
    guess_outcome outcome = guess_layout(numbers, &options->input, found);
    if (outcome == GUESS_SEVERAL)
        return FAIL(err, ERROR_INPUT,
                    "line %d: several orders of the columns give radar speeds: name the columns in "
                    "a header, or set columns in [input]",
                    numbers->rows[0]->line);
    if (outcome != GUESS_NONE) {
        keep_from_names(numbers, &named, found);
        notes_add(outcome == GUESS_USUAL ? &numbers->assumptions : &numbers->warnings,
                  "the columns were told by their numbers, %s",
                  numbers->named ? "since their names are unknown or do not fit"
                                 : "with no header");
        return true;
    }
    /* Whole names that give no radar speed get their message from the check of speeds. */
    if (!layout_lacks(found) && (found->time != NO_COLUMN || options->pairs_only))
        return true;
    if (!numbers->named && has_boreholes(numbers, options) && along_holes(numbers, found))
        return true;
    if (!numbers->named && options->pairs_only && guess_pairs(numbers, found))
        return true;
    return refuse(numbers, &named, err);
}

/* Columns whose names are unknown may hold the x that the known ones lack. */
static bool may_hide_positions(const table *numbers, const layout *named)
{
    int unknown = 0;
    for (int i = 0; i < numbers->width; i++)
        unknown += numbers->columns[i].numeric && !numbers->columns[i].name.says.holds;
    return layout_geometry(named) == RAYS_ALONG_HOLES && unknown >= 2;
}

static bool choose(table *numbers, const read_options *options, layout *found, error *err)
{
    bool settled = false;
    if (!by_names(numbers, found, err)) {
        if (!numbers->names_unreliable && !options->input.columns)
            return false;
        *found = layout_empty();
    }
    /* The plain survey, which vadose itself writes, means what it says under any setting. */
    bool plain = !layout_lacks(found) && found->time != NO_COLUMN &&
                 strcmp(numbers->columns[found->at[END_TX][AXIS_Z]].name.text, "tx_depth_m") == 0 &&
                 strcmp(numbers->columns[found->time].name.text, "time_ns") == 0;
    if (options->input.columns && !plain)
        return by_setting(numbers, options, found, err);
    if (!table_check_width(numbers, err))
        return false;
    if (layout_lacks(found) ||
        (may_hide_positions(numbers, found) && !has_boreholes(numbers, options)))
        return by_numbers(numbers, options, found, err);
    if (!find_time(numbers, options, HOLDS_TIME, found, &settled, err))
        return false;
    if (found->time == NO_COLUMN &&
        !find_time(numbers, options, HOLDS_UNKNOWN, found, &settled, err))
        return false;
    /* Known names with bad times are a bad file; another order must not rescue it by chance. */
    if (settled || (found->time != NO_COLUMN && !numbers->names_unreliable))
        return true;
    return by_numbers(numbers, options, found, err);
}

bool columns_choose(table *numbers, const read_options *options, layout *found, error *err)
{
    if (!choose(numbers, options, found, err))
        return false;
    layout_describe(found, numbers->width, &numbers->assumptions);
    return true;
}
