#include "probe/form.h"

#include "survey/cell.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_TITLES = 200, ROWS_TRIED = 50 };

static bool is_number(const char *text)
{
    return cell_read(text, DECIMAL_AUTO).kind == CELL_NUMBER;
}

static bool is_date(const char *text)
{
    const read_options options = {.input.date_order = DATE_DAY_FIRST};
    int64_t seconds;
    error unused;
    return heading_parse_date(&(heading){0}, text, "", &options, &seconds, &unused);
}

static bool is_unit(const char *text)
{
    label says = label_read(text);
    return (says.length || says.scale) && !says.holds && !says.foreign && isnan(says.number);
}

static bool continues(const char *left, const char *right)
{
    bool clock = isdigit((unsigned char)*right) && strchr(right, ':');
    return (clock && !strchr(left, ':') && is_date(left)) || is_unit(right) ||
           strchr("([", *right ? *right : ' ') ||
           (!strcasecmp(left, "water") && !strcasecmp(right, "content")) ||
           (!strcasecmp(left, "soil") && label_read(right).holds == LABEL_MOISTURE);
}

/* Between blanks, "Depth (m)" and "2025-03-03 09:00" come as two cells each. */
static void join_cells(sheet *page, sheet_row *row)
{
    for (int i = row->count - 1; i > 0; i--) {
        if (!continues(row->cells[i - 1], row->cells[i]))
            continue;
        size_t size = strlen(row->cells[i - 1]) + strlen(row->cells[i]) + 2;
        char *joined = ARENA_NEW(&page->heap, char, size);
        if (!joined)
            return;
        snprintf(joined, size, "%s %s", row->cells[i - 1], row->cells[i]);
        row->cells[i - 1] = joined;
        row->count--;
        memmove(&row->cells[i], &row->cells[i + 1], (size_t)(row->count - i) * sizeof *row->cells);
    }
    if (row->count > 1 && strcmp(row->cells[0], "#") == 0 && page->separator == ' ') {
        row->cells++;
        row->count--;
    }
}

static bool has_number(const sheet_row *row)
{
    for (int i = 0; i < row->count; i++)
        if (is_number(row->cells[i]))
            return true;
    return false;
}

/* A logger writes a row of units, and one of what it did, below the names. */
static void add_units(const sheet *page, probe_form *form)
{
    for (; form->first_row < page->count && !has_number(&page->rows[form->first_row]);
         form->first_row++) {
        const sheet_row *row = &page->rows[form->first_row];
        if (row > form->names + 2)
            return;
        for (int i = 0; i < row->count; i++) {
            if (!is_unit(row->cells[i]))
                continue;
            label says = label_read(row->cells[i]);
            form->labels[i].length = says.length ? says.length : form->labels[i].length;
            form->labels[i].scale = says.scale ? says.scale : form->labels[i].scale;
        }
    }
}

/* A name with no unknown word is preferred: "Depth" to "Casing depth". */
static void place_columns(probe_form *form, int width)
{
    for (label_content each = LABEL_OTHER; each < LABEL_COUNT; each++)
        form->at[each] = -1;
    for (int i = 0; i < width; i++) {
        int *at = &form->at[form->labels[i].holds];
        if (*at < 0 || (form->labels[*at].foreign && !form->labels[i].foreign))
            *at = i;
    }
    if (form->at[LABEL_DATE] < 0) {
        form->at[LABEL_DATE] = form->at[LABEL_CLOCK];
        form->at[LABEL_CLOCK] = -1;
    }
}

static void add_moisture(probe_form *form, int column, double depth, const char *date)
{
    form->moisture[form->moisture_count++] = (moisture_column){column, depth, date};
}

static bool names_a_depth(const label *says)
{
    bool measured = says->holds == LABEL_MOISTURE && says->length;
    bool bare = (!says->holds || says->holds == LABEL_DEPTH) && !says->foreign;
    return !isnan(says->number) && (measured || bare);
}

static void find_moisture(probe_form *form)
{
    const int *at = form->at;
    const sheet_row *names = form->names;
    bool placed = (at[LABEL_DEPTH] >= 0 && isnan(form->labels[at[LABEL_DEPTH]].number)) ||
                  at[LABEL_ELEVATION] >= 0 || at[LABEL_ZONE] >= 0 ||
                  (at[LABEL_TOP] >= 0 && at[LABEL_BOTTOM] >= 0);
    if (placed && at[LABEL_MOISTURE] >= 0) {
        add_moisture(form, at[LABEL_MOISTURE], NAN, NULL);
        return;
    }
    for (int i = 0; i < names->count; i++)
        if (placed && is_date(names->cells[i]))
            add_moisture(form, i, NAN, names->cells[i]);
        else if (!placed && at[LABEL_DATE] >= 0 && names_a_depth(&form->labels[i]))
            add_moisture(form, i, form->labels[i].number, NULL);
    if (!form->moisture_count && at[LABEL_DATE] >= 0 && at[LABEL_MOISTURE] >= 0)
        add_moisture(form, at[LABEL_MOISTURE], NAN, NULL);
    if (!placed)
        form->at[LABEL_DEPTH] = form->at[LABEL_TOP] = form->at[LABEL_BOTTOM] = -1;
}

/* A title may have the same words as a header, but no readings in line below them. */
static bool has_readings(const sheet *page, const probe_form *form)
{
    for (size_t row = form->first_row; row < page->count && row < form->first_row + ROWS_TRIED;
         row++)
        for (int i = 0; i < form->moisture_count; i++)
            if (is_number(sheet_cell(&page->rows[row], form->moisture[i].column)))
                return true;
    return false;
}

static bool try_header(const sheet *page, size_t row, probe_form *form)
{
    *form = (probe_form){.names = &page->rows[row], .first_row = row + 1};
    for (int i = 0; i < form->names->count; i++)
        form->labels[i] = label_read(form->names->cells[i]);
    add_units(page, form);
    place_columns(form, form->names->count);
    find_moisture(form);
    return has_readings(page, form);
}

/* Time, depth and moisture need no header. */
static bool try_bare_row(const sheet *page, size_t row, probe_form *form)
{
    const sheet_row *first = &page->rows[row];
    *form = (probe_form){
        .first_row = row,
        .labels = {{.holds = LABEL_DATE}, {.holds = LABEL_DEPTH}, {.holds = LABEL_MOISTURE}}};
    place_columns(form, 3);
    add_moisture(form, 2, NAN, NULL);
    return row == 0 && first->count == 3 && is_date(first->cells[0]) &&
           is_number(first->cells[1]) && is_number(first->cells[2]);
}

bool probe_form_find(sheet *page, probe_form *form)
{
    for (size_t row = 0; page->separator == ' ' && row < page->count; row++)
        join_cells(page, &page->rows[row]);
    probe_form other;
    bool found = false;
    for (size_t row = 0; row < page->count && row < MOST_TITLES; row++) {
        if (found && row >= form->first_row)
            break;
        if (try_header(page, row, &other) || (!found && try_bare_row(page, row, &other))) {
            *form = other;
            found = true;
        }
    }
    return found;
}

bool probe_form_check(const probe_form *form, error *err)
{
    bool one_column = isnan(form->moisture[0].depth) && !form->moisture[0].date;
    for (int i = 0; one_column && form->names && i < form->names->count; i++) {
        const label *says = &form->labels[i];
        int first = form->at[says->holds];
        bool vital = says->holds == LABEL_MOISTURE || says->holds == LABEL_DEPTH;
        if (vital && first >= 0 && first != i && says->foreign == form->labels[first].foreign)
            return FAIL(err, ERROR_INPUT,
                        "line %d: '%.60s' and '%.60s' both name the %s: remove or rename one",
                        form->names->line, form->names->cells[first], form->names->cells[i],
                        says->holds == LABEL_DEPTH ? "depth" : "moisture");
    }
    return true;
}
