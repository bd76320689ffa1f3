#include "files/utf8.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unicode/utf8.h>

int32_t utf8_next(const char *text, size_t *at, size_t length)
{
    int32_t character;
    U8_NEXT(text, *at, length, character);
    return character;
}

char *utf8_escaped(const char *text)
{
    size_t length = strlen(text);
    char *clean = malloc(4 * length + 1), *end = clean;
    if (!clean)
        return NULL;
    for (size_t at = 0, next = 0; at < length;) {
        bool sound = utf8_next(text, &next, length) >= 0;
        for (; at < next; at++)
            if (sound)
                *end++ = text[at];
            else
                end += snprintf(end, sizeof "\\xff", "\\x%02x", (unsigned char)text[at]);
    }
    *end = '\0';
    return clean;
}
