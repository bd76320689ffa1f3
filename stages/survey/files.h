/* The name and the bytes of a file. */
#pragma once

#include "core/error.h"

#include <limits.h>
#include <stddef.h>

enum { SURVEY_MOST_BYTES = 256 << 20 };

/* The bytes of a regular file within the size limit, and a NUL after them. The caller frees them.
 */
bool file_load(const char *path, char **bytes, size_t *size, error *err);

/* What follows the last slash. */
const char *file_name(const char *path);

/* Whether the name ends with `ending`, in any letter case. */
bool file_ends_with(const char *path, const char *ending);
