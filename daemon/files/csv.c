#include "files/csv.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static bool starts_a_formula(const char *text)
{
    char first = text[strspn(text, " ")];
    return first && strchr("=+-@\t\r", first);
}

void csv_put_text(FILE *stream, const char *text)
{
    if (!text)
        return;
    /* Spreadsheets in many countries split at semicolons. */
    bool quoted = strpbrk(text, ",;\"\t\r\n");
    if (quoted)
        fputc('"', stream);
    if (starts_a_formula(text))
        fputc('\'', stream);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', stream);
        fputc(*text, stream);
    }
    if (quoted)
        fputc('"', stream);
}

void csv_put_number(FILE *stream, double number)
{
    if (isfinite(number))
        fprintf(stream, "%.12g", number + 0.0);
}
