/* The `KEY:value` and `KEY = value` lines of an instrument's text header. */
#include "traces/recording.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char *skip_blanks(const char *text)
{
    return text + strspn(text, " \t");
}

const char *header_text(const char *header, const char *key)
{
    size_t length = strlen(key);
    for (const char *line = header; *line; line += strcspn(line, "\n")) {
        line += strspn(line, " \t\n");
        if (strncasecmp(line, key, length) != 0)
            continue;
        const char *mark = skip_blanks(line + length);
        if (*mark == ':' || *mark == '=')
            return skip_blanks(mark + 1);
    }
    return NULL;
}

double header_number(const char *header, const char *key)
{
    const char *text = header_text(header, key);
    if (!text)
        return NAN;
    char word[64];
    snprintf(word, sizeof word, "%.*s", (int)strcspn(text, " \t\n"), text);
    char *comma = strchr(word, ',');
    if (comma)
        *comma = '.';
    char *end;
    double value = strtod(word, &end);
    return end != word && *end == '\0' && isfinite(value) ? value : NAN;
}

bool header_require(const char *header, const char *key, double *value, error *err)
{
    *value = header_number(header, key);
    if (*value > 0)
        return true;
    return FAIL(err, ERROR_INPUT, "the header has no positive number for %s", key);
}
