/* Dates as people write them, to and from seconds since 1970 (UTC). */
#pragma once

#include "survey/options.h"

enum { DATE_TEXT_SIZE = 32, HOUR_S = 3600, DAY_S = 24 * HOUR_S };

/* As 2025-03-03T09:00:00Z. Returns `text`. */
const char *date_format(int64_t seconds, char text[DATE_TEXT_SIZE]);

/* Reads a date with an optional time and zone. `timezone` (NULL for UTC) serves when it has no
 * zone. A date such as 01/02/2025 fails unless `order` settles it. */
bool date_parse(const char *text, const char *timezone, date_order order, int64_t *seconds,
                error *err);

/* Looks for a date among other words, as in a file's name. Finding none is no failure. */
bool date_find(const char *text, const char *timezone, date_order order, bool *found,
               int64_t *seconds, error *err);
