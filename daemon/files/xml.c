#include "files/xml.h"

#include "files/utf8.h"

#include <stdbool.h>
#include <string.h>

void xml_put_text(FILE *stream, const char *text)
{
    for (size_t at = 0, length = strlen(text); at < length;) {
        int32_t character = utf8_next(text, &at, length);
        bool blank = character == '\t' || character == '\n';
        if ((character < ' ' && !blank) || character == 0xFFFE || character == 0xFFFF)
            fputc('?', stream);
        else if (blank || character > '~' || strchr("<>&\"'", character))
            fprintf(stream, "&#%d;", character);
        else
            fputc(character, stream);
    }
}
