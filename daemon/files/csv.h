/* Fields of a CSV file. */
#pragma once

#include <stdio.h>

/* Quoted where need be. A text that a spreadsheet would run as a formula gets a ' before it, so
 * numbers must not come this way. NULL gives an empty field. */
void csv_put_text(FILE *stream, const char *text);
