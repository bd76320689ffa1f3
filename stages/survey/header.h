/* Finds where a sheet's numbers begin, and the names above them. */
#pragma once

#include "survey/column_name.h"
#include "survey/sheet.h"

enum { HEADER_NAME_SIZE = 128 };

typedef struct {
    char text[HEADER_NAME_SIZE]; /* empty where the column has no name */
    column_name says;            /* with what the rows of groups and of units add */
} header_name;

typedef struct {
    size_t first_row;     /* of the body: what follows the titles, the names and the units */
    int usual_numbers;    /* in a row */
    const sheet_row *row; /* of the names, or NULL */
    int count;            /* of the names */
    header_name names[SHEET_MOST_COLUMNS];
} header;

/* Fails if the sheet has no row of numbers. */
bool header_find(const sheet *page, header *found, error *err);

/* Whether the row is commented out. */
bool row_is_comment(const sheet_row *row);

/* Whether its first word is "total", "mean" or the like. */
bool row_is_total(const sheet_row *row);

/* How many of its cells are numbers; none in a comment. */
int row_numbers(const sheet_row *row);

/* Whether the row names columns of picks. */
bool row_is_header(const sheet_row *row);
