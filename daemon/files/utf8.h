/* A file's name can hold any bytes, but the database and JSON take only UTF-8. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* Moves `*at` past one character, or past bytes that make none, and is then negative. */
int32_t utf8_next(const char *text, size_t *at, size_t length);

/* A copy in which each byte that is not UTF-8 has become \xNN. From malloc. */
char *utf8_escaped(const char *text);
