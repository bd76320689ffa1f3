/* What one cell of a table holds. */
#pragma once

#include "survey/unit.h"

typedef enum {
    CELL_NUMBER,
    CELL_MISSING, /* empty, NaN, n/a, a spreadsheet's error */
    CELL_WORDS,   /* no digit in it */
    CELL_MIXED,   /* digits, but no number */
} cell_kind;

typedef struct {
    cell_kind kind;
    double value;         /* NaN unless it is a number */
    const unit *unit;     /* written after the number, or NULL */
    decimal_choice shows; /* the decimal mark, if the cell alone proves it */
    decimal_choice open;  /* the mark of a number such as 1,234, which reads two ways */
    int decimals;
} cell;

/* `text` has no blanks at its ends. `decimal` settles only what reads two ways; with DECIMAL_AUTO
 * the mark of 1,234 is a decimal one. */
cell cell_read(const char *text, decimal_choice decimal);
