#include "store/print.h"

#include "files/csv.h"

#include <errno.h>
#include <string.h>

/* From "2025-03-03 09:00:00+00" to "2025-03-03T09:00:00Z". */
static void put_time(const char *text, FILE *out)
{
    const char *blank = strchr(text, ' ');
    size_t length = strlen(text);
    if (blank && length > 3 && strcmp(text + length - 3, "+00") == 0)
        fprintf(out, "%.*sT%.*sZ", (int)(blank - text), text, (int)strlen(blank) - 4, blank + 1);
    else
        csv_put_text(out, text);
}

static void put_value(const char *text, Oid type, FILE *out)
{
    switch (type) {
    case TYPE_BOOL:
        fputs(*text == 't' ? "true" : "false", out);
        break;
    case TYPE_TIMESTAMPTZ:
        put_time(text, out);
        break;
    case TYPE_INT2:
    case TYPE_INT4:
    case TYPE_INT8:
    case TYPE_FLOAT4:
    case TYPE_FLOAT8:
    case TYPE_NUMERIC:
        fputs(text, out);
        break;
    default:
        csv_put_text(out, text);
    }
}

static void put_rows(const PGresult *rows, bool with_header, FILE *out)
{
    int columns = PQnfields(rows);
    for (int row = with_header ? -1 : 0; row < PQntuples(rows); row++) {
        for (int column = 0; column < columns; column++) {
            if (column > 0)
                fputc(',', out);
            if (row < 0)
                csv_put_text(out, PQfname(rows, column));
            else if (!PQgetisnull(rows, row, column))
                put_value(PQgetvalue(rows, row, column), PQftype(rows, column), out);
        }
        /* Readers of CSV would skip an empty line. */
        if (columns == 1 && row >= 0 && PQgetlength(rows, row, 0) == 0)
            fputs("\"\"", out);
        fputc('\n', out);
    }
}

static void put_copy(store *db, FILE *out)
{
    char *line = NULL;
    for (int length; (length = PQgetCopyData(db->connection, &line, false)) > 0; PQfreemem(line))
        fwrite(line, 1, (size_t)length, out);
}

static bool put_result(store *db, const PGresult *result, bool *begun, FILE *out, error *err)
{
    ExecStatusType status = PQresultStatus(result);
    if (status == PGRES_SINGLE_TUPLE || status == PGRES_TUPLES_OK) {
        put_rows(result, !*begun, out);
        *begun = status == PGRES_SINGLE_TUPLE;
    } else if (status == PGRES_COPY_OUT) {
        put_copy(db, out);
    } else if (status == PGRES_COPY_IN) {
        PQputCopyEnd(db->connection, "give vadose sql no query, and use psql's \\copy");
    } else if (status != PGRES_COMMAND_OK && status != PGRES_EMPTY_QUERY) {
        const char *hint = PQresultErrorField(result, PG_DIAG_MESSAGE_HINT);
        store_fail(db, result, err);
        return hint ? FAIL(err, err->kind, "%s. %s", err->message, hint) : false;
    }
    return !ferror(out) || FAIL(err, ERROR_SYSTEM, "cannot write the output: %s", strerror(errno));
}

bool print_csv(store *db, const char *sql, FILE *out, error *err)
{
    if (!PQsendQuery(db->connection, sql))
        return store_fail(db, NULL, err);
    PQsetSingleRowMode(db->connection);
    bool done = true, begun = false;
    for (PGresult *result; done && (result = PQgetResult(db->connection)); PQclear(result))
        done = put_result(db, result, &begun, out, err);
    return done;
}

static int text_width(const char *text)
{
    int width = 0;
    for (; *text; text++)
        width += (*text & 0xc0) != 0x80;
    return width;
}

/* 0 if the column holds nothing. */
static int column_width(const PGresult *rows, int shown, int column)
{
    int widest = 0;
    for (int row = 0; row < shown; row++) {
        int width = text_width(PQgetvalue(rows, row, column));
        widest = width > widest ? width : widest;
    }
    int header = text_width(PQfname(rows, column));
    return widest > 0 && header > widest ? header : widest;
}

/* Row -1 is the header. A file's name must not steer the terminal. */
static void put_aligned(const PGresult *rows, int shown, int row, FILE *out)
{
    enum { GAP = 2 };
    int blanks = GAP;
    for (int column = 0; column < PQnfields(rows); column++) {
        int width = column_width(rows, shown, column);
        const char *text = row < 0 ? PQfname(rows, column) : PQgetvalue(rows, row, column);
        if (width == 0)
            continue;
        if (*text) {
            fprintf(out, "%*s", blanks, "");
            blanks = 0;
        }
        for (const char *at = text; *at; at++)
            fputc((unsigned char)*at < ' ' ? ' ' : *at, out);
        blanks += width - text_width(text) + GAP;
    }
    fputc('\n', out);
}

void print_table(const PGresult *rows, int most, FILE *out)
{
    int shown = PQntuples(rows) < most ? PQntuples(rows) : most;
    for (int row = -1; row < shown; row++)
        put_aligned(rows, shown, row, out);
    if (shown < PQntuples(rows))
        fprintf(out, "  and %d more\n", PQntuples(rows) - shown);
}
