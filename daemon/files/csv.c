#include "files/csv.h"

#include <math.h>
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

/* What %.12g gives, several times faster, for a size from 1e-4 to 1e11. */
static void put_plainly(FILE *stream, bool negative, double size)
{
    int decimals = 0;
    double scale = 1;
    for (; size * scale < 1e11; decimals++)
        scale *= 10;
    long long digits = llrintl((long double)size * scale);
    for (; decimals > 0 && digits % 10 == 0; decimals--)
        digits /= 10;
    char text[24];
    char *end = text + sizeof text;
    char *first = end;
    for (int place = -decimals; place <= 0 || digits > 0; place++, digits /= 10) {
        if (place == 0 && decimals > 0)
            *--first = '.';
        *--first = (char)('0' + digits % 10);
    }
    if (negative)
        *--first = '-';
    fwrite(first, 1, (size_t)(end - first), stream);
}

void csv_put_number(FILE *stream, double number)
{
    if (fabs(number) >= 1e-4 && fabs(number) < 1e11)
        put_plainly(stream, number < 0, fabs(number));
    else if (isfinite(number))
        fprintf(stream, "%.12g", number + 0.0);
}

bool csv_cut_field(char **at, const char **field)
{
    char *from = *at;
    char *to = *at;
    bool quoted = false;
    for (; *from && (quoted || (*from != ',' && *from != '\n')); from++)
        if (*from != '"')
            *to++ = *from;
        else if (quoted && from[1] == '"')
            *to++ = *from++;
        else
            quoted = !quoted;
    bool more = *from == ',';
    char *next = *from ? from + 1 : from;
    *to = '\0';
    *field = *at + (**at == '\'' && starts_a_formula(*at + 1));
    *at = next;
    return more;
}
