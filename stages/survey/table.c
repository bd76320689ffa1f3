#include "survey/table.h"

#include "survey/cell.h"
#include "survey/delimited.h"
#include "survey/text.h"

#include <math.h>
#include <string.h>

enum { LONGEST_TITLE = 512, MOST_TITLES = 500 };

static bool same_cells(const sheet_row *a, const sheet_row *b)
{
    for (int i = 0; i < a->count || i < b->count; i++)
        if (strcasecmp(sheet_cell(a, i), sheet_cell(b, i)) != 0)
            return false;
    return true;
}

/* A row that holds no pick: a title, a comment, or the header again. */
static bool read_other_row(const sheet *page, const header *top, const sheet_row *row,
                           table *numbers, int *skipped_line, error *err)
{
    if (top->row && same_cells(row, top->row))
        return true;
    if (numbers->count && row_is_header(row))
        return FAIL(err, ERROR_INPUT, "line %d begins a second table: a file holds one survey",
                    row->line);
    char text[LONGEST_TITLE];
    sheet_join(page, row, text, sizeof text);
    bool in_body = row >= page->rows + top->first_row;
    if (in_body && !*skipped_line && !row_is_comment(row) && !row_is_total(row) &&
        strpbrk(text, "0123456789"))
        *skipped_line = row->line;
    return heading_read_line(&numbers->heading, text, row->line, err);
}

static bool choose_rows(const sheet *page, const header *top, table *numbers, error *err)
{
    int skipped_line = 0, others = 0;
    for (size_t i = 0; i < page->count; i++) {
        const sheet_row *row = &page->rows[i];
        int count = i < top->first_row ? 0 : row_numbers(row);
        if (count > 1 && 2 * count >= top->usual_numbers && !row_is_total(row)) {
            numbers->rows[numbers->count++] = row;
            numbers->width = row->count > numbers->width ? row->count : numbers->width;
        } else if (others++ < MOST_TITLES &&
                   !read_other_row(page, top, row, numbers, &skipped_line, err)) {
            return false;
        }
    }
    if (skipped_line)
        notes_add(&numbers->warnings, "line %d is not a row of the table and was skipped",
                  skipped_line);
    if (numbers->count > SURVEY_MOST_PICKS)
        return sheet_refuse_size(err);
    return numbers->count || FAIL(err, ERROR_INPUT, "the file holds no picks");
}

/* A file that is being copied may end inside a number. That shows where the rows above are all
 * written to the same number of decimals. */
static bool ends_inside_a_row(const sheet *page, const table *numbers)
{
    enum { ROWS_COMPARED = 30 };
    const sheet_row *last = numbers->rows[numbers->count - 1];
    if (!page->open_end || last != &page->rows[page->count - 1] || numbers->count <= ROWS_COMPARED)
        return false;
    int column = last->count - 1;
    cell end = cell_read(last->cells[column], DECIMAL_AUTO);
    bool narrower = true, shorter = true;
    for (size_t i = numbers->count - 1 - ROWS_COMPARED; i < numbers->count - 1; i++) {
        const char *text = sheet_cell(numbers->rows[i], column);
        cell above = cell_read(text, DECIMAL_AUTO);
        narrower &= numbers->rows[i]->count > last->count;
        shorter &= above.kind == CELL_NUMBER &&
                   (end.kind == CELL_MIXED || end.decimals < above.decimals ||
                    (strpbrk(text, "eE") && !strpbrk(last->cells[column], "eE")));
    }
    return narrower || shorter;
}

/* Cells such as 12,5 or 1,234.5 tell how to read those such as 1,234. */
static bool find_decimal(const table *numbers, decimal_choice *decimal, error *err)
{
    size_t shown[3] = {0};
    int open_line[3] = {0};
    for (size_t i = 0; i < numbers->count; i++)
        for (int column = 0; column < numbers->rows[i]->count; column++) {
            cell found = cell_read(numbers->rows[i]->cells[column], DECIMAL_AUTO);
            shown[found.shows]++;
            if (!open_line[found.open])
                open_line[found.open] = numbers->rows[i]->line;
        }
    bool proven = shown[DECIMAL_POINT] || shown[DECIMAL_COMMA];
    bool comma = proven ? shown[DECIMAL_COMMA] > shown[DECIMAL_POINT] : open_line[DECIMAL_COMMA];
    *decimal = comma ? DECIMAL_COMMA : DECIMAL_POINT;
    int doubtful_line = open_line[comma ? DECIMAL_POINT : DECIMAL_COMMA];
    if (doubtful_line && (!proven || (shown[DECIMAL_POINT] && shown[DECIMAL_COMMA])))
        return FAIL(err, ERROR_INPUT,
                    "line %d: points and commas both stand in numbers, and either may be the "
                    "decimal mark: set decimal in [input] to point or comma",
                    doubtful_line);
    return true;
}

static void read_column(table *numbers, int index, decimal_choice decimal)
{
    table_column *column = &numbers->columns[index];
    const unit **stated = &column->name.says.unit;
    size_t kinds[CELL_MIXED + 1] = {0};
    for (size_t i = 0; i < numbers->count; i++) {
        cell found = cell_read(sheet_cell(numbers->rows[i], index), decimal);
        if (found.unit && !*stated)
            *stated = found.unit;
        if (found.unit && found.unit->kind != (*stated)->kind)
            found = (cell){.kind = CELL_MIXED, .value = NAN};
        if (found.kind == CELL_MIXED && !column->spoilt)
            column->spoilt = numbers->rows[i];
        column->values[i] = found.value * (found.unit ? found.unit->scale / (*stated)->scale : 1);
        kinds[found.kind]++;
    }
    column->numeric = kinds[CELL_NUMBER] > kinds[CELL_MIXED];
}

/* R writes no name above its row numbers. */
static bool has_row_numbers(const table *numbers, const header *top)
{
    double previous = -1;
    for (size_t i = 0; i < numbers->count; i++) {
        double number = cell_read(numbers->rows[i]->cells[0], DECIMAL_POINT).value;
        if (numbers->rows[i]->count != top->count + 1 || number != floor(number) ||
            number <= previous)
            return false;
        previous = number;
    }
    return numbers->count > 1;
}

/* More numbers than names come from decimal commas in a file of commas, or from a lost name. */
static int find_misfit(const table *numbers, int names)
{
    for (size_t i = 0; i < numbers->count; i++)
        for (int column = names; column < numbers->rows[i]->count; column++)
            if (!isnan(numbers->columns[column].values[i]))
                return numbers->rows[i]->line;
    return 0;
}

static bool read_columns(const header *top, decimal_choice decimal, table *numbers, error *err)
{
    int shift = top->count < SHEET_MOST_COLUMNS && top->row && has_row_numbers(numbers, top);
    int names = top->count + shift, row_width = numbers->width;
    numbers->width = names > row_width ? names : row_width;
    for (int i = 0; i < numbers->width; i++) {
        if (i >= shift && i < names)
            numbers->columns[i].name = top->names[i - shift];
        if (!(numbers->columns[i].values = ARENA_NEW(&numbers->heap, double, numbers->count)))
            return FAIL_MEMORY(err);
        read_column(numbers, i, decimal);
    }
    numbers->named = top->row != NULL;
    if (!numbers->named)
        return true;
    /* Between blanks, a spare name may be half of another, unless it is of a column left empty. */
    column_content last = numbers->columns[numbers->width - 1].name.says.holds;
    bool spare_names = names > row_width + (last == HOLDS_UNKNOWN || last >= HOLDS_SD);
    numbers->misfit_line = numbers->between_blanks && spare_names ? numbers->rows[0]->line
                                                                  : find_misfit(numbers, names);
    return true;
}

bool table_read(const sheet *page, decimal_choice decimal, table *numbers, error *err)
{
    *numbers =
        (table){.between_blanks = page->separator == ' ', .heading.from_1904 = page->from_1904};
    header *top = ARENA_NEW(&numbers->heap, header, 1);
    numbers->rows = ARENA_NEW(&numbers->heap, const sheet_row *, page->count);
    if (!top || !numbers->rows)
        return FAIL_MEMORY(err);
    if (!header_find(page, top, err) || !choose_rows(page, top, numbers, err))
        return false;
    if (ends_inside_a_row(page, numbers))
        notes_add(&numbers->warnings, "the file seems cut short in line %d, which was left out",
                  numbers->rows[--numbers->count]->line);
    if (decimal == DECIMAL_AUTO && !find_decimal(numbers, &decimal, err))
        return false;
    if (page->separator)
        notes_add(&numbers->assumptions, "columns are divided by %s",
                  delimited_separator_name(page->separator));
    if (decimal == DECIMAL_COMMA)
        notes_add(&numbers->assumptions, "the decimal mark is a comma");
    return read_columns(top, decimal, numbers, err);
}

void table_free(table *numbers)
{
    arena_free(&numbers->heap);
}

bool table_check_column(const table *numbers, int column, error *err)
{
    const sheet_row *row = numbers->columns[column].spoilt;
    return !row || FAIL(err, ERROR_INPUT, "line %d, column %d: '%.60s' is not a number", row->line,
                        column + 1, sheet_cell(row, column));
}

bool table_check_width(const table *numbers, error *err)
{
    return !numbers->misfit_line ||
           FAIL(err, ERROR_INPUT,
                "line %d does not have one number for each name in the header: if commas are both "
                "separator and decimal mark, save the file with semicolons; else mend the header, "
                "or set columns in [input]",
                numbers->misfit_line);
}
