/* The tables of results as CSV files in one folder. */
#pragma once

#include "pipeline/tables.h"

#include <stdio.h>

typedef struct {
    const char *folder; /* borrowed */
    FILE *files[TABLE_COUNT];
} csv_tables;

/* Starts every file afresh, with its header. Close the tables after a failure too. */
bool csv_tables_open(const char *folder, csv_tables *tables, error *err);
bool csv_tables_add(csv_tables *tables, const epoch *result, error *err);
void csv_tables_close(csv_tables *tables);
