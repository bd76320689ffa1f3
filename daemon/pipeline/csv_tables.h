/* The tables of results as CSV files in one folder. */
#pragma once

#include "pipeline/tables.h"

#include <stdio.h>

typedef struct {
    const char *site_name, *panel_name;
    int64_t acquired_at;
} csv_row_key;

/* Neither ends its line, so that the caller may add columns. */
void csv_table_put_names(FILE *file, const result_table *table);
void csv_table_put_row(FILE *file, const result_table *table, const csv_row_key *key,
                       const result_value *values);

typedef struct {
    const char *folder; /* borrowed */
    FILE *files[TABLE_COUNT];
} csv_tables;

/* Starts every file afresh, with its header. Close the tables after a failure too. */
bool csv_tables_open(const char *folder, csv_tables *tables, error *err);
bool csv_tables_add(csv_tables *tables, const epoch *result, error *err);
void csv_tables_close(csv_tables *tables);
