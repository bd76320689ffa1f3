#include "survey/header.h"

#include "survey/cell.h"
#include "survey/text.h"

#include <stdio.h>
#include <string.h>

enum { SAMPLE_ROWS = 2000, MOST_HEADER_DISTANCE = 40 };

static const char COMMENT_MARKS[] = "#%!/; ";

bool row_is_comment(const sheet_row *row)
{
    const char *first = row->cells[0];
    return *first && strchr(COMMENT_MARKS, *first) &&
           cell_read(first, DECIMAL_AUTO).kind != CELL_MISSING;
}

static int count_kind(const sheet_row *row, cell_kind kind)
{
    int count = 0;
    for (int i = 0; i < row->count; i++)
        count += cell_read(row->cells[i], DECIMAL_AUTO).kind == kind;
    return count;
}

int row_numbers(const sheet_row *row)
{
    return row_is_comment(row) ? 0 : count_kind(row, CELL_NUMBER);
}

static const char *uncommented(const char *text)
{
    return text + strspn(text, COMMENT_MARKS);
}

/* "Date: ..." and the like. */
static bool is_labelled_value(const sheet_row *row)
{
    int labels = 0;
    for (int i = 0; i < row->count; i++)
        labels += *row->cells[i] && row->cells[i][strlen(row->cells[i]) - 1] == ':';
    return labels > 0 && 2 * labels <= row->count;
}

/* How much the row is like a header: names that are known, less the words that are not. */
static int header_score(const sheet_row *row)
{
    int known = 0;
    if (row->count < 2 || count_kind(row, CELL_NUMBER) > 0 || is_labelled_value(row))
        return 0;
    for (int i = 0; i < row->count; i++)
        known += column_name_read(uncommented(row->cells[i])).holds != HOLDS_UNKNOWN;
    return known < 2 ? 0 : SHEET_MOST_COLUMNS * known - (row->count - known);
}

bool row_is_header(const sheet_row *row)
{
    return !row_is_comment(row) && header_score(row) > 2 * SHEET_MOST_COLUMNS;
}

static int usual_numbers(const sheet *page)
{
    int rows_with[SHEET_MOST_COLUMNS + 1] = {0}, usual = 0;
    for (size_t i = 0; i < page->count; i += 1 + page->count / SAMPLE_ROWS)
        rows_with[row_numbers(&page->rows[i])]++;
    for (int count = 2; count <= SHEET_MOST_COLUMNS; count++)
        if (rows_with[count] && (!usual || rows_with[count] * count >= rows_with[usual] * usual))
            usual = count;
    return usual;
}

static bool is_units_row(const sheet_row *row)
{
    int units = 0;
    for (int i = 0; i < row->count; i++)
        units += column_name_only_unit(uncommented(row->cells[i])) != NULL;
    return units > 0 && 2 * units >= count_kind(row, CELL_WORDS) && !count_kind(row, CELL_NUMBER);
}

static int count_text(const sheet_row *row)
{
    return count_kind(row, CELL_WORDS) + count_kind(row, CELL_MIXED);
}

/* The first rows may lack a number or two, as any other may. */
static size_t first_data_row(const sheet *page, int usual)
{
    size_t full = 0;
    while (row_numbers(&page->rows[full]) < usual)
        full++;
    size_t first = full;
    while (first > 0 && 2 * row_numbers(&page->rows[first - 1]) > usual &&
           count_text(&page->rows[first - 1]) <= count_text(&page->rows[full]) + 1)
        first--;
    return first;
}

/* The best row of known names; else the row above the numbers, if it is as wide as they are. */
static const sheet_row *find_names(const sheet *page, size_t first)
{
    const sheet_row *data = &page->rows[first], *best = NULL;
    int best_score = 0;
    for (size_t up = 1; up <= first && up <= MOST_HEADER_DISTANCE; up++) {
        int score = header_score(data - up);
        if (score > best_score) {
            best_score = score;
            best = data - up;
        }
    }
    size_t up = first > 1 && is_units_row(data - 1) ? 2 : 1;
    if (best || first < up)
        return best;
    const sheet_row *above = data - up;
    bool wordy = !count_kind(above, CELL_NUMBER) && !is_labelled_value(above);
    return wordy && above->count >= row_numbers(data) ? above : NULL;
}

static void remove_name(header *found, int column)
{
    found->count--;
    memmove(&found->names[column], &found->names[column + 1],
            (size_t)(found->count - column) * sizeof *found->names);
}

/* Between blanks, "Tx depth (m)" comes as three cells. Surer joins have lower ranks. */
static bool belongs_together(const char *left, const char *right, int rank)
{
    column_name a = column_name_read(left), b = column_name_read(right);
    if (rank == 0)
        return strchr("([", *right) || (strpbrk(left, "([") && !strpbrk(left, ")]")) ||
               column_name_only_unit(right);
    if (rank == 1)
        return text_among(left, strlen(left), "travel first arrival measured standard trace") ||
               (a.side && !a.unit && (!a.holds || a.holds == HOLDS_ANTENNA) && b.holds && !b.side &&
                b.holds <= HOLDS_BOREHOLE);
    return !a.unit && ((a.holds == HOLDS_TIME && (b.holds == HOLDS_TIME || b.holds == HOLDS_SD)) ||
                       (a.side && b.holds == HOLDS_POSITION && !b.side) ||
                       text_among(right, strcspn(right, " ."), "dev no number id #"));
}

static void join_words(header *found, int width)
{
    for (int rank = 0; rank < 3; rank++)
        for (int i = found->count - 1; i > 0 && found->count > width; i--) {
            char *left = found->names[i - 1].text, *right = found->names[i].text;
            size_t used = strlen(left), added = strlen(right) + 1;
            if (used + added < HEADER_NAME_SIZE && belongs_together(left, right, rank)) {
                left[used] = ' ';
                memcpy(left + used + 1, right, added);
                remove_name(found, i);
            }
        }
}

/* A name that would have to be cut is no name that we know. */
static void copy_names(const sheet *page, const sheet_row *row, int width, header *found)
{
    found->count = row->count;
    for (int i = 0; i < row->count; i++) {
        const char *name = i ? row->cells[i] : uncommented(row->cells[i]);
        snprintf(found->names[i].text, HEADER_NAME_SIZE, "%s",
                 strlen(name) < HEADER_NAME_SIZE ? name : "...");
    }
    bool blanks = page->separator == ' ';
    bool lone_mark = row_is_comment(row) && !*found->names[0].text;
    if (lone_mark && (blanks || page->separator == '\t') && found->count > width)
        remove_name(found, 0);
    if (blanks)
        join_words(found, width);
    for (int i = 0; i < found->count; i++)
        found->names[i].says = column_name_read(found->names[i].text);
}

/* "Transmitter" above "x" and "z": a merged cell has its text in the first of its columns. */
static void add_groups(const sheet_row *above, header *found)
{
    column_side side = SIDE_NONE;
    for (int i = 0; i < found->count; i++) {
        if (*sheet_cell(above, i))
            side = column_name_read(sheet_cell(above, i)).side;
        column_name *says = &found->names[i].says;
        if (!says->side && says->holds && says->holds <= HOLDS_BOREHOLE)
            says->side = side;
    }
}

static void add_units(const sheet_row *below, header *found)
{
    int skipped = !*uncommented(below->cells[0]) && below->count > found->count;
    for (int i = 0; i < found->count; i++) {
        const unit *stated = column_name_only_unit(uncommented(sheet_cell(below, i + skipped)));
        if (stated)
            found->names[i].says.unit = stated;
    }
}

/* pandas numbers the columns of a table that has no names. */
static bool counts_columns(const sheet_row *row)
{
    for (int i = 0; i < row->count; i++) {
        char number[16];
        snprintf(number, sizeof number, "%d", i);
        if (strcmp(row->cells[i], number) != 0)
            return false;
    }
    return row->count > 4;
}

/* Blanks cut a sentence into cells too, and it may mention a transmitter. */
static bool is_sentence(const sheet *page, const sheet_row *row, const header *found, int width)
{
    int known = 0;
    for (int i = 0; i < found->count; i++)
        known += found->names[i].says.holds != HOLDS_UNKNOWN;
    return (page->separator == ' ' || row_is_comment(row)) && found->count != width &&
           2 * known <= found->count;
}

bool header_find(const sheet *page, header *found, error *err)
{
    *found = (header){.usual_numbers = usual_numbers(page)};
    if (!found->usual_numbers)
        return FAIL(err, ERROR_INPUT, "%s",
                    page->count ? "the file holds no picks: it has no rows of numbers"
                                : "the file is empty");
    size_t first = first_data_row(page, found->usual_numbers);
    const sheet_row *data = &page->rows[first], *row = find_names(page, first);
    found->first_row = first + (!row && counts_columns(data));
    if (!row)
        return true;
    const sheet_row *full = data;
    while (row_numbers(full) < found->usual_numbers)
        full++;
    copy_names(page, row, full->count, found);
    if (is_sentence(page, row, found, full->count)) {
        *found = (header){.first_row = first, .usual_numbers = found->usual_numbers};
        return true;
    }
    found->row = row;
    found->first_row = (size_t)(row - page->rows) + 1;
    if (row > page->rows && page->separator != ' ' && row[-1].count > 1)
        add_groups(row - 1, found);
    if (row + 1 < data && is_units_row(row + 1)) {
        add_units(row + 1, found);
        found->first_row++;
    }
    return true;
}

bool row_is_total(const sheet_row *row)
{
    int first = 0;
    while (!*row->cells[first])
        first++;
    return text_among(row->cells[first], strcspn(row->cells[first], " :"),
                      "total totals sum mean average avg median min max minimum maximum count");
}
