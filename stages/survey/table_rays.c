#include "survey/table_rays.h"

#include "survey/date.h"
#include "survey/text.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { LONG_SURVEY_S = 20 * HOUR_S, LONGEST_SURVEY_S = 48 * HOUR_S };

static bool check_cells(const table *numbers, const layout *columns, error *err)
{
    for (int end = 0; end < ENDS; end++)
        for (int axis = 0; axis < AXES; axis++)
            if (columns->at[end][axis] != NO_COLUMN &&
                !table_check_column(numbers, columns->at[end][axis], err))
                return false;
    return (columns->time == NO_COLUMN || table_check_column(numbers, columns->time, err)) &&
           (columns->sd == NO_COLUMN || table_check_column(numbers, columns->sd, err));
}

static size_t rows_reaching(const table *numbers, int column)
{
    size_t count = 0;
    for (size_t i = 0; i < numbers->count; i++)
        count += numbers->rows[i]->count > column;
    return count;
}

/* Between blanks, a row that lacks a cell does not show which. Only a final sd may be left off. */
static int cells_needed(const table *numbers, const layout *columns)
{
    int needed = numbers->between_blanks ? numbers->width : 0;
    while (needed > 0 && (!numbers->columns[needed - 1].numeric ||
                          2 * rows_reaching(numbers, needed - 1) < numbers->count))
        needed--;
    return needed - (needed > 0 && columns->sd == needed - 1);
}

/* With no header to compare with, a row wider than the rest has had a number cut in two. */
static bool check_strays(const table *numbers, error *err)
{
    int last = numbers->width - 1;
    if (numbers->named || numbers->between_blanks ||
        2 * rows_reaching(numbers, last) >= numbers->count)
        return true;
    for (size_t i = 0; i < numbers->count; i++)
        if (!isnan(numbers->columns[last].values[i]))
            return FAIL(err, ERROR_INPUT,
                        "line %d has more numbers than most lines: add a header, or set columns in "
                        "[input]",
                        numbers->rows[i]->line);
    return true;
}

/* A label stands for the rows below it too, as a merged cell does. */
static const char *label_of(const sheet_row *row, int column, const char *above, arena *heap)
{
    const char *text = sheet_cell(row, column);
    return !*text || (above && strcmp(text, above) == 0) ? above : arena_text(heap, text);
}

static bool is_switched_off(const table *numbers, const layout *columns, size_t row)
{
    const char *text = sheet_cell(numbers->rows[row], columns->valid);
    return columns->valid != NO_COLUMN && (numbers->columns[columns->valid].values[row] == 0 ||
                                           text_among(text, strlen(text), "false no n f"));
}

static bool fill(const table *numbers, const layout *columns, ray_set *rays, error *err)
{
    int needed = cells_needed(numbers, columns);
    ray above = {0};
    for (size_t i = 0; i < numbers->count; i++) {
        const sheet_row *row = numbers->rows[i];
        ray path = layout_ray(columns, numbers, i);
        path.panel_name = label_of(row, columns->panel, above.panel_name, &rays->heap);
        for (int end = 0; end < ENDS; end++)
            path.holes[end] = label_of(row, columns->holes[end], above.holes[end], &rays->heap);
        if (columns->holes[END_TX] != NO_COLUMN && (!path.holes[END_TX] || !path.holes[END_RX]))
            return FAIL(err, ERROR_INPUT, "line %d names no borehole", row->line);
        if (row->count < needed)
            path.time = NAN;
        if (!is_switched_off(numbers, columns, i))
            rays->items[rays->count++] = path;
        above = path;
    }
    if (rays->count < numbers->count)
        notes_add(&rays->assumptions, "%zu rows marked as not valid are left out",
                  numbers->count - rays->count);
    return !rays->heap.failed || FAIL_MEMORY(err);
}

static void date_by_row(const sheet_row *row, const layout *columns, heading *found)
{
    snprintf(found->date, sizeof found->date, "%s", sheet_cell(row, columns->date));
    snprintf(found->clock, sizeof found->clock, "%s", sheet_cell(row, columns->clock));
    found->date_line = row->line;
}

/* The survey's time is that of its earliest row. */
static bool take_dates(const table *numbers, const layout *columns, const read_options *options,
                       ray_set *rays, error *err)
{
    read_options as_written = *options;
    as_written.timezone = NULL;
    int64_t first = INT64_MAX, last = INT64_MIN, seconds;
    for (size_t i = 0; i < numbers->count; i++) {
        const sheet_row *row = numbers->rows[i];
        const char *date = sheet_cell(row, columns->date);
        if (!*date)
            continue;
        if (!heading_parse_date(&rays->heading, date, sheet_cell(row, columns->clock), &as_written,
                                &seconds, err))
            return FAIL(err, err->kind, "line %d: %s", row->line, err->message);
        if (seconds < first)
            date_by_row(row, columns, &rays->heading);
        first = seconds < first ? seconds : first;
        last = seconds > last ? seconds : last;
        if (last - first > LONGEST_SURVEY_S)
            return FAIL(err, ERROR_INPUT,
                        "line %d is dated over two days from another: a file holds one survey",
                        row->line);
    }
    if (first < last && last - first > LONG_SURVEY_S)
        notes_add(&rays->warnings, "the rows' dates span %lld hours, and are taken as one survey",
                  (long long)((last - first) / HOUR_S));
    return true;
}

bool table_rays(const table *numbers, const layout *columns, const read_options *options,
                ray_set *rays, error *err)
{
    rays->heading = numbers->heading;
    notes_add(&rays->assumptions, "%s", numbers->assumptions.text);
    notes_add(&rays->warnings, "%s", numbers->warnings.text);
    layout_label(columns, numbers, rays);
    return check_cells(numbers, columns, err) &&
           (options->input.columns || check_strays(numbers, err)) &&
           rays_reserve(rays, numbers->count, err) && fill(numbers, columns, rays, err) &&
           (columns->date == NO_COLUMN || options->pairs_only ||
            take_dates(numbers, columns, options, rays, err));
}
