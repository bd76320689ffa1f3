#include "web/metrics.h"

#include "files/buffer.h"
#include "store/store.h"

#include <string.h>

/* Every further column is a label, unless it is NULL. */
enum { NAME, HELP, VALUE, FIRST_LABEL };

static void put_label(FILE *out, char before, const char *name, const char *value)
{
    fprintf(out, "%c%s=\"", before, name);
    for (; *value; value++) {
        if (strchr("\\\"\n", *value))
            fputc('\\', out);
        fputc(*value == '\n' ? 'n' : *value, out);
    }
    fputc('"', out);
}

static void put_family(FILE *out, const char *name, const char *help)
{
    fprintf(out, "# HELP vadose_%s %s\n# TYPE vadose_%s gauge\n", name, help, name);
}

static void put_sample(FILE *out, const char *site_name, const PGresult *rows, int row)
{
    const char *name = row_text(rows, row, NAME);
    if (row == 0 || strcmp(name, row_text(rows, row - 1, NAME)) != 0)
        put_family(out, name, row_text(rows, row, HELP));
    fprintf(out, "vadose_%s", name);
    put_label(out, '{', "site", site_name);
    for (int column = FIRST_LABEL; column < PQnfields(rows); column++)
        if (row_text(rows, row, column))
            put_label(out, ',', PQfname(rows, column), row_text(rows, row, column));
    fprintf(out, "} %s\n", row_text(rows, row, VALUE));
}

char *metrics_text(const char *site_name, const PGresult *rows)
{
    text_buffer text;
    if (!buffer_open(&text))
        return NULL;
    FILE *out = text.stream;
    put_family(out, "database_up",
               "1 if the database answers. Otherwise there is no other figure.");
    fputs("vadose_database_up", out);
    put_label(out, '{', "site", site_name);
    fprintf(out, "} %d\n", rows != NULL);
    for (int row = 0; rows && row < PQntuples(rows); row++)
        put_sample(out, site_name, rows, row);
    return buffer_close(&text);
}
