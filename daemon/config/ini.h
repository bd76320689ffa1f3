/* The syntax of site.conf. It knows no section and no key.
 *
 * inih does not serve here: it cuts long lines and section names, keeps comments that begin with #
 * in values, and does not report a section that has no keys. */
#pragma once

#include "core/error.h"

typedef enum { INI_BLANK, INI_HEADER, INI_ASSIGNMENT } ini_kind;

/* `[word text]` or `word = text`. The word is in lower case, and the text may be empty. */
typedef struct {
    ini_kind kind;
    const char *word, *text;
} ini_line;

/* Cuts `line` up in place. No message quotes the line, which may hold a secret. */
bool ini_split(char *line, ini_line *parts, error *err);
