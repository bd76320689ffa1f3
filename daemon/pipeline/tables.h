/* The tables of an epoch's results, described once for the CSV files and the database. Every row
 * also belongs to a site, a panel and a time; those three are not among the columns here. */
#pragma once

#include "pipeline/epoch.h"

typedef enum {
    COLUMN_TEXT,
    COLUMN_INTEGER,
    COLUMN_NUMBER,
    COLUMN_FLAG,
    COLUMN_PDF, /* in the database only */
} column_type;

typedef struct {
    const char *name;
    column_type type;
} result_column;

typedef union {
    const char *text; /* NULL stands for SQL's NULL */
    int64_t integer;
    double number; /* so does any that is not finite */
    bool flag;
    const pdf *density;
} result_value;

enum { RESULT_MOST_COLUMNS = 24 };

typedef struct {
    const char *view, *file;
    const result_column *columns; /* ends with {0} */
    size_t (*count_rows)(const epoch *result);
    /* Gives one value for each column. They borrow from `result`. */
    void (*fill_row)(const epoch *result, size_t row, result_value *values);
} result_table;

typedef enum {
    TABLE_EPOCHS,
    TABLE_CELLS,
    TABLE_ZONES,
    TABLE_PARAMETERS,
    TABLE_ALERTS,
    TABLE_COUNT,
} result_table_id;

extern const result_table result_tables[TABLE_COUNT];

const char *parameter_stage_name(parameter_stage stage);
