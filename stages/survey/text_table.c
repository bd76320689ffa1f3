/* Tables in text, with a header of one row or, in GeoEAS, of one name a line. */
#include "survey/cell.h"
#include "survey/columns.h"
#include "survey/delimited.h"
#include "survey/formats.h"
#include "survey/table_rays.h"
#include "survey/text.h"
#include "survey/trace_table.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_TITLE_LINES = 10 };

static bool take_rays(table *numbers, const read_options *options, ray_set *rays, error *err)
{
    layout columns;
    if (table_is_trace(numbers, options))
        return table_trace(numbers, options, rays, err);
    return columns_choose(numbers, options, &columns, err) &&
           table_rays(numbers, &columns, options, rays, err);
}

bool text_table_read(char *text, const read_options *options, ray_set *rays, error *err)
{
    sheet page = {0};
    table numbers = {0};
    bool ok = delimited_read(text, 1, options->input.separator, &page, err) &&
              table_read(&page, options->input.decimal, &numbers, err) &&
              take_rays(&numbers, options, rays, err);
    table_free(&numbers);
    sheet_free(&page);
    return ok;
}

static const char *line_after(const char *line)
{
    line += strcspn(line, "\n");
    return line + (*line == '\n');
}

static bool begins_with_number(const char *line)
{
    char word[64];
    line += strspn(line, " \t");
    size_t length = strcspn(line, " \t,;\n");
    snprintf(word, sizeof word, "%.*s", (int)(length < sizeof word ? length : 0), line);
    return cell_read(word, DECIMAL_AUTO).kind == CELL_NUMBER;
}

/* If the line is a count, and that many names and then numbers follow, the count; else 0. */
static int count_of_names(const char *line)
{
    char *end;
    long count = begins_with_number(line) ? strtol(line, &end, 10) : 0;
    if (count < 3 || count > SHEET_MOST_COLUMNS)
        return 0;
    for (long i = 0; i < count; i++) {
        line = line_after(line);
        if (*line == '\n' || begins_with_number(line))
            return 0;
    }
    line = line_after(line);
    return begins_with_number(line + strspn(line, " \t\n")) ? (int)count : 0;
}

/* The number of lines above the count, or -1. */
static int count_titles(const char *text)
{
    for (int titles = 0; titles <= MOST_TITLE_LINES; titles++, text = line_after(text))
        if (count_of_names(text))
            return titles;
    return -1;
}

bool geoeas_recognise(const char *text)
{
    return count_titles(text) >= 0;
}

static bool add_names(char *const *lines, int titles, int names, table *numbers, error *err)
{
    for (int i = 0; i < titles; i++)
        if (!heading_read_line(&numbers->heading, lines[i], i + 1, err))
            return false;
    numbers->named = numbers->names_unreliable = true;
    for (int i = 0; i < names && names == numbers->width; i++) {
        header_name *name = &numbers->columns[i].name;
        snprintf(name->text, sizeof name->text, "%s", text_trim(lines[titles + 1 + i]));
        name->says = column_name_read(name->text);
    }
    return true;
}

bool geoeas_read(char *text, const read_options *options, ray_set *rays, error *err)
{
    char *lines[MOST_TITLE_LINES + 1 + SHEET_MOST_COLUMNS] = {0};
    int titles = count_titles(text), names = 0, count = 0;
    for (; count <= titles + names; count++) {
        names = count == titles ? count_of_names(text) : names;
        lines[count] = strsep(&text, "\n");
    }
    sheet page = {0};
    table numbers = {0};
    notes_add(&rays->assumptions, "the format is GeoEAS");
    bool ok = delimited_read(text, count + 1, options->input.separator, &page, err) &&
              table_read(&page, options->input.decimal, &numbers, err) &&
              add_names(lines, titles, names, &numbers, err) &&
              take_rays(&numbers, options, rays, err);
    table_free(&numbers);
    sheet_free(&page);
    return ok;
}
