/* Cuts text into cells: CSV, TSV, or columns between blanks. */
#pragma once

#include "survey/options.h"
#include "survey/sheet.h"

/* `text` comes from text_decode and begins at line `first_line`. It is cut up in place, and the
 * sheet borrows it. Free the sheet after a failure too. */
bool delimited_read(char *text, int first_line, separator_choice separator, sheet *page,
                    error *err);

/* "commas", "tabs" and so on. */
const char *delimited_separator_name(char separator);
