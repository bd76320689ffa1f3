#include "probe/rows.h"

#include "probe/scale.h"
#include "survey/cell.h"
#include "survey/header.h"
#include "survey/vertical.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Loggers write -999, 6999 and the like for a reading that failed. */
static const double LEAST_CODE = 99;

typedef struct {
    const sheet *page;
    const probe_form *form;
    read_options options; /* with what the table proves of its numbers and dates */
    heading titles;
    reading_list *found;
    reading above; /* an empty cell repeats the date or name above it, as a merged one does */
    bool dated, bare_depths;
    size_t missing;
} reader;

static const char *text_of(const reader *from, const sheet_row *row, label_content holds)
{
    return sheet_cell(row, from->form->at[holds]);
}

/* 17/03/2025 tells how to read 03/04/2025. */
static void learn_date_order(const char *text, date_order *order)
{
    char *end;
    long first = strtol(text, &end, 10);
    long second = *end && strchr("/-", *end) ? strtol(end + 1, NULL, 10) : 0;
    if (second > 0 && first <= 31 && (first > 12) != (second > 12))
        *order = first > 12 ? DATE_DAY_FIRST : DATE_MONTH_FIRST;
}

static void learn_spelling(reader *from)
{
    const probe_form *form = from->form;
    input_settings *input = &from->options.input;
    size_t shown[DECIMAL_COMMA + 1] = {0};
    for (int i = 0; i < form->moisture_count; i++)
        if (form->moisture[i].date)
            learn_date_order(form->moisture[i].date, &input->date_order);
    for (size_t i = form->first_row; i < from->page->count; i++) {
        const sheet_row *row = &from->page->rows[i];
        learn_date_order(text_of(from, row, LABEL_DATE), &input->date_order);
        for (int column = 0; column < row->count; column++)
            shown[cell_read(row->cells[column], DECIMAL_AUTO).shows]++;
    }
    if (shown[DECIMAL_POINT] != shown[DECIMAL_COMMA])
        input->decimal =
            shown[DECIMAL_POINT] > shown[DECIMAL_COMMA] ? DECIMAL_POINT : DECIMAL_COMMA;
}

static bool read_cell(const reader *from, const sheet_row *row, int column, unit_kind kind,
                      cell *found, error *err)
{
    *found = cell_read(sheet_cell(row, column), from->options.input.decimal);
    return (found->kind != CELL_MIXED && (!found->unit || found->unit->kind == kind)) ||
           FAIL(err, ERROR_INPUT, "column %d: '%.60s' is not %s", column + 1,
                sheet_cell(row, column), kind == UNIT_LENGTH ? "a length" : "a moisture");
}

static double in_metres(reader *from, double value, const unit *stated, bool depth)
{
    from->bare_depths |= depth && !stated && !isnan(value);
    return stated ? value * stated->scale : value;
}

static bool read_length(reader *from, const sheet_row *row, label_content holds, double *metres,
                        error *err)
{
    int column = from->form->at[holds];
    cell found;
    if (column < 0)
        return true;
    if (!read_cell(from, row, column, UNIT_LENGTH, &found, err))
        return false;
    *metres =
        in_metres(from, found.value, found.unit ? found.unit : from->form->labels[column].length,
                  holds <= LABEL_DEPTH);
    return true;
}

static bool read_place(reader *from, const sheet_row *row, reading *one, error *err)
{
    double depth_m = NAN, elevation_m = NAN;
    one->top_m = one->bottom_m = one->x_m = one->y_m = NAN;
    if (!read_length(from, row, LABEL_TOP, &one->top_m, err) ||
        !read_length(from, row, LABEL_BOTTOM, &one->bottom_m, err) ||
        !read_length(from, row, LABEL_DEPTH, &depth_m, err) ||
        !read_length(from, row, LABEL_ELEVATION, &elevation_m, err) ||
        !read_length(from, row, LABEL_X, &one->x_m, err) ||
        !read_length(from, row, LABEL_Y, &one->y_m, err))
        return false;
    if (!isnan(one->top_m + one->bottom_m))
        return true;
    if (isnan(depth_m) && !isnan(elevation_m)) {
        depth_m = vertical_surface_m(&from->options) - elevation_m;
        if (isnan(depth_m))
            return FAIL(err, ERROR_INPUT, "elevations need surface_elevation_m in [input]");
    }
    one->top_m = one->bottom_m = depth_m;
    return true;
}

static void read_name(reader *from, const sheet_row *row, label_content holds, const char **name)
{
    const char *text = text_of(from, row, holds);
    if (*text && (!*name || strcmp(*name, text) != 0))
        *name = arena_text(&from->found->heap, text);
}

static bool read_time(reader *from, const char *date, const char *clock, reading *one, error *err)
{
    from->dated |= *date != '\0';
    return *date ? heading_parse_date(&from->titles, date, clock, &from->options, &one->time, err)
                 : from->dated || FAIL(err, ERROR_INPUT, "the reading has no date");
}

static bool append(reading_list *found, const reading *one, error *err)
{
    if (found->count == found->capacity) {
        size_t capacity = 2 * found->capacity + 64;
        reading *items = reallocarray(found->items, capacity, sizeof *items);
        if (!items)
            return FAIL_MEMORY(err);
        found->items = items;
        found->capacity = capacity;
    }
    found->items[found->count++] = *one;
    return !found->heap.failed || FAIL_MEMORY(err);
}

static bool read_moisture(reader *from, const sheet_row *row, const moisture_column *source,
                          probe_scale *scale, error *err)
{
    const probe_form *form = from->form;
    const label *says = &form->labels[source->column];
    reading one = from->above;
    cell theta, sd;
    if (!read_cell(from, row, source->column, UNIT_PERCENT, &theta, err) ||
        !read_cell(from, row, form->moisture_count == 1 ? form->at[LABEL_SD] : -1, UNIT_PERCENT,
                   &sd, err) ||
        (source->date && !read_time(from, source->date, "", &one, err)))
        return false;
    bool has_depths =
        form->at[LABEL_DEPTH] >= 0 || form->at[LABEL_ELEVATION] >= 0 || form->at[LABEL_TOP] >= 0;
    if (!(fabs(theta.value) < LEAST_CODE) || (has_depths && isnan(one.top_m) && !one.zone)) {
        from->missing++;
        return true;
    }
    if (!isnan(source->depth))
        one.top_m = one.bottom_m = in_metres(from, source->depth, says->length, true);
    one.theta = theta.value;
    one.sd = sd.value >= 0 && sd.value < LEAST_CODE ? sd.value : NAN;
    if (sd.unit || !isnan(one.sd))
        scale->of_sd = sd.unit ? sd.unit->scale : form->labels[form->at[LABEL_SD]].scale;
    return probe_scale_note(scale, theta.unit ? theta.unit->scale : says->scale, err) &&
           append(from->found, &one, err);
}

static bool is_other_row(const reader *from, const sheet_row *row)
{
    const sheet_row *names = from->form->names;
    const char *first = row->cells[0];
    int column = from->form->moisture[0].column;
    bool header_again = names && strcmp(sheet_cell(row, column), names->cells[column]) == 0 &&
                        strcmp(first, names->cells[0]) == 0;
    return header_again || row_is_comment(row) || row_numbers(row) == 0 || row_is_total(row);
}

static bool read_row(reader *from, const sheet_row *row, probe_scale *scale, error *err)
{
    const probe_form *form = from->form;
    reading *shared = &from->above;
    int width = form->names ? form->names->count : 3;
    if (row->count > width && cell_read(row->cells[width], DECIMAL_AUTO).kind == CELL_NUMBER)
        return FAIL(err, ERROR_INPUT,
                    "it has more numbers than the header has names: if commas are both separator "
                    "and decimal mark, save the file with semicolons");
    shared->line = row->line;
    read_name(from, row, LABEL_BOREHOLE, &shared->borehole);
    read_name(from, row, LABEL_PANEL, &shared->panel);
    read_name(from, row, LABEL_ZONE, &shared->zone);
    if (!read_place(from, row, shared, err) ||
        (form->at[LABEL_DATE] >= 0 && !read_time(from, text_of(from, row, LABEL_DATE),
                                                 text_of(from, row, LABEL_CLOCK), shared, err)))
        return false;
    for (int i = 0; i < form->moisture_count; i++)
        if (!read_moisture(from, row, &form->moisture[i], scale, err))
            return false;
    return true;
}

static bool read_titles(reader *from, const char *name, error *err)
{
    const probe_form *form = from->form;
    for (const sheet_row *row = from->page->rows; form->names && row < form->names; row++) {
        char text[2 * HEADING_TEXT_SIZE];
        error unused;
        sheet_join(from->page, row, text, sizeof text);
        heading_read_line(&from->titles, text, row->line, &unused);
    }
    if (*from->titles.panel_name)
        from->above.panel = arena_text(&from->found->heap, from->titles.panel_name);
    if (form->at[LABEL_DATE] >= 0 || form->moisture[0].date)
        return true;
    survey dated = {0};
    if (!heading_date(&from->titles, name, &from->options, &dated, err))
        return false;
    from->above.time = dated.acquired_at;
    return dated.dated ||
           FAIL(err, ERROR_INPUT,
                "the readings have no date: add a column 'time', or put it in the file's name");
}

bool probe_rows_read(const sheet *page, const probe_form *form, const char *name,
                     const read_options *options, reading_list *found, notes *assumed, error *err)
{
    reader from = {page, form, *options, {.from_1904 = page->from_1904}, .found = found};
    probe_scale scale = {0};
    size_t first = found->count;
    learn_spelling(&from);
    if (!probe_form_check(form, err) || !read_titles(&from, name, err))
        return false;
    for (const sheet_row *row = page->rows + form->first_row; row < page->rows + page->count; row++)
        if (!is_other_row(&from, row) && !read_row(&from, row, &scale, err))
            return FAIL(err, err->kind, "line %d: %s", row->line, err->message);
    size_t count = found->count - first;
    if (count == 0)
        return FAIL(err, ERROR_INPUT, "every reading is missing");
    if (!form->names)
        notes_add(assumed, "the columns are time, depth and moisture");
    if (from.missing)
        notes_add(assumed, "missing readings: %zu", from.missing);
    return probe_scale_moisture(&scale, found->items + first, count, assumed, err) &&
           probe_scale_depths(from.bare_depths, found->items + first, count, assumed, err);
}
