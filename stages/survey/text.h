/* Text as people save it, made plain. */
#pragma once

#include "core/error.h"
#include "core/notes.h"

#include <stddef.h>

/* Returns UTF-8 that ends in NUL, for the caller to free. It has no byte-order mark, lines end in
 * "\n", and typographic blanks and minus signs are ASCII. `encoding` is an iconv name for text
 * that is neither UTF-8, UTF-16 nor UTF-32; with NULL that is Windows-1252, and `assumed` (which
 * may be NULL) says so. Bytes that are not text fail with ERROR_INPUT. */
char *text_decode(const char *bytes, size_t size, const char *encoding, notes *assumed, error *err);

/* The last step of that, in place, for `size` bytes of UTF-8 with room for a NUL after them. */
bool text_make_plain(char *text, size_t size, error *err);

/* text_decode for a file. */
char *text_load(const char *path, const char *encoding, notes *assumed, error *err);

/* Cuts the next line out of `*rest`, or returns NULL at the end. */
char *text_next_line(char **rest);

/* Cuts blanks from both ends, in place. */
char *text_trim(char *text);

/* Cuts any of the `unwanted` characters from both ends, in place. */
char *text_strip(char *text, const char *unwanted);

/* Whether the first `length` bytes of `word` are one of the blank-separated `words`, in any case.
 */
bool text_among(const char *word, size_t length, const char *words);

bool text_encoding_known(const char *encoding);
