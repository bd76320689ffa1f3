/* Fields of a CSV file. */
#pragma once

#include <stdbool.h>
#include <stdio.h>

/* Quoted where need be. A text that a spreadsheet would run as a formula gets a ' before it, so
 * numbers must not come this way. NULL gives an empty field. */
void csv_put_text(FILE *stream, const char *text);

/* To 12 digits, so that a northing keeps its millimetres. One that is not finite is empty. */
void csv_put_number(FILE *stream, double number);

/* Undoes csv_put_text() in place, and moves `*at` past the field. False at the end of a row. */
bool csv_cut_field(char **at, const char **field);
