/* A sheet as named columns of numbers. */
#pragma once

#include "survey/header.h"
#include "survey/heading.h"

typedef struct {
    header_name name;
    double *values;          /* in the unit of the name; NaN where there is no number */
    bool numeric;            /* rather than text */
    const sheet_row *spoilt; /* the first row where it has digits that make no number, or NULL */
} table_column;

/* It borrows the sheet. */
typedef struct {
    table_column columns[SHEET_MOST_COLUMNS];
    int width;
    const sheet_row **rows;
    size_t count;
    bool named;            /* it has a header */
    bool names_unreliable; /* as they are in GeoEAS files */
    int misfit_line;       /* the first line whose cells do not match the header's, or 0 */
    bool between_blanks;   /* so an empty cell shifts those after it */
    heading heading;
    notes assumptions, warnings;
    arena heap;
} table;

/* Free the table after a failure too. */
bool table_read(const sheet *page, decimal_choice decimal, table *numbers, error *err);
void table_free(table *numbers);

/* Fails, naming the line, if a cell of the column is almost a number. */
bool table_check_column(const table *numbers, int column, error *err);

/* Fails, naming the line, if the header and the rows differ in their columns. */
bool table_check_width(const table *numbers, error *err);
