/* Results of queries, for programs and for people. */
#pragma once

#include "store/store.h"

#include <stdio.h>

/* Runs the user's statements, and writes each one's rows as CSV while they arrive. */
bool print_csv(store *db, const char *sql, FILE *out, error *err);

/* Aligned columns under a header, `most` rows at most. Columns that are all NULL are left out. */
void print_table(const PGresult *rows, int most, FILE *out);
