#include "files/xml.h"

#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <unicode/utf8.h>

void xml_put_text(FILE *stream, const char *text)
{
    for (size_t at = 0, length = strlen(text); at < length;) {
        int32_t character;
        U8_NEXT(text, at, length, character);
        bool blank = character == '\t' || character == '\n';
        if ((character < ' ' && !blank) || character == 0xFFFE || character == 0xFFFF)
            fputc('?', stream);
        else if (blank || character > '~' || strchr("<>&\"'", character))
            fprintf(stream, "&#%d;", character);
        else
            fputc(character, stream);
    }
}
