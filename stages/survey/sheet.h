/* Rows of text cells, as a text file or a workbook holds them. */
#pragma once

#include "core/arena.h"
#include "survey/survey.h"

/* Cells past the last column are left out. Rows beyond the picks are for titles and comments. */
enum { SHEET_MOST_COLUMNS = 64, SHEET_MOST_ROWS = SURVEY_MOST_PICKS + 20000 };

typedef struct {
    const char **cells; /* trimmed; the last is not empty */
    int count;
    int line;            /* from 1 */
    const char *comment; /* the line as it was written, if it begins with #; else NULL */
} sheet_row;

/* Starts as {0}. Empty rows are not kept. */
typedef struct {
    sheet_row *rows;
    size_t count, capacity;
    char separator; /* ' ' for runs of blanks; 0 in a workbook */
    bool open_end;  /* the last row has no line end, so it may be cut short */
    bool from_1904; /* where a workbook's dates count from */
    arena heap;
} sheet;

/* The texts are borrowed. */
bool sheet_add_row(sheet *page, const char *const *cells, int count, int line, error *err);
void sheet_free(sheet *page);

/* "" past the row's end. */
const char *sheet_cell(const sheet_row *row, int column);

/* The row as one line again, cut to fit. */
void sheet_join(const sheet *page, const sheet_row *row, char *text, size_t size);

/* The refusal of a file with too many picks. */
bool sheet_refuse_size(error *err);
