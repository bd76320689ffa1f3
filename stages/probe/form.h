/* Where a sheet holds a probe's readings: in one column, in a column for each depth, or in a
 * column for each date. */
#pragma once

#include "probe/label.h"
#include "survey/heading.h"
#include "survey/sheet.h"

typedef struct {
    int column;
    double depth;     /* that the name gives, in the label's unit; or NaN */
    const char *date; /* that the name gives, or NULL */
} moisture_column;

/* It borrows the sheet. */
typedef struct {
    const sheet_row *names; /* NULL if the table has no header */
    size_t first_row;       /* of the readings */
    label labels[SHEET_MOST_COLUMNS];
    int at[LABEL_COUNT]; /* the column that holds each thing, or -1 */
    moisture_column moisture[SHEET_MOST_COLUMNS];
    int moisture_count;
} probe_form;

/* False if the sheet has no such table. It may join cells that blanks have cut apart. */
bool probe_form_find(sheet *page, probe_form *form);

/* Fails if two columns claim to hold the same. */
bool probe_form_check(const probe_form *form, error *err);
