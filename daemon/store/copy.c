/* The layout is that of "COPY, Binary Format" in PostgreSQL's manual, and of its functions
 * record_recv and array_recv. */
#include "store/copy.h"

#include "files/utf8.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static const char HEADER[19] = "PGCOPY\n\377\r\n";
static const int64_t NO_VALUE = -1;

enum { CHUNK_BYTES = 1 << 16 };

typedef struct {
    PGconn *connection;
    char bytes[CHUNK_BYTES];
    int used;
    bool failed;
} copy_stream;

static void flush(copy_stream *out)
{
    out->failed |= PQputCopyData(out->connection, out->bytes, out->used) != 1;
    out->used = 0;
}

static void put_byte(copy_stream *out, char byte)
{
    if (out->used == CHUNK_BYTES)
        flush(out);
    out->bytes[out->used++] = byte;
}

static void put_integer(copy_stream *out, int64_t value, int size)
{
    while (size-- > 0)
        put_byte(out, (char)((uint64_t)value >> (8 * size)));
}

static void put_field(copy_stream *out, int64_t value, int size)
{
    put_integer(out, size, 4);
    put_integer(out, value, size);
}

static void put_number(copy_stream *out, double number)
{
    int64_t bits = 0;
    memcpy(&bits, &number, sizeof bits);
    if (isfinite(number))
        put_field(out, bits, sizeof bits);
    else
        put_integer(out, NO_VALUE, 4);
}

static void put_text(copy_stream *out, const char *text)
{
    char *clean = text ? utf8_escaped(text) : NULL;
    out->failed |= text && !clean;
    put_integer(out, clean ? (int64_t)strlen(clean) : NO_VALUE, 4);
    for (const char *at = clean; at && *at; at++)
        put_byte(out, *at);
    free(clean);
}

static void put_pdf(copy_stream *out, const pdf *density)
{
    enum { ARRAY_BYTES = 5 * 4 + PDF_BINS * 8, RECORD_BYTES = 4 + 2 * 16 + 8 + ARRAY_BYTES };
    enum { TYPE_FLOAT4_ARRAY = 1021 };
    if (!density || !isfinite(density->lower) || !isfinite(density->upper)) {
        put_integer(out, NO_VALUE, 4);
        return;
    }
    put_integer(out, RECORD_BYTES, 4);
    put_integer(out, 3, 4);
    put_integer(out, TYPE_FLOAT8, 4);
    put_number(out, density->lower);
    put_integer(out, TYPE_FLOAT8, 4);
    put_number(out, density->upper);
    /* After its type and size: one dimension, no NULL, the element's type, the bounds. */
    const int array[] = {TYPE_FLOAT4_ARRAY, ARRAY_BYTES, 1, 0, TYPE_FLOAT4, PDF_BINS, 1};
    for (size_t i = 0; i < sizeof array / sizeof *array; i++)
        put_integer(out, array[i], 4);
    for (int bin = 0; bin < PDF_BINS; bin++) {
        int32_t bits = 0;
        memcpy(&bits, &density->mass[bin], sizeof bits);
        put_field(out, bits, sizeof bits);
    }
}

static void put_value(copy_stream *out, column_type type, result_value value)
{
    switch (type) {
    case COLUMN_TEXT:
        put_text(out, value.text);
        break;
    case COLUMN_INTEGER:
        put_field(out, value.integer, 8);
        break;
    case COLUMN_NUMBER:
        put_number(out, value.number);
        break;
    case COLUMN_FLAG:
        put_field(out, value.flag, 1);
        break;
    case COLUMN_PDF:
        put_pdf(out, value.density);
        break;
    }
}

static void put_rows(copy_stream *out, const result_table *table, int64_t epoch_id,
                     const epoch *result)
{
    int columns = 0;
    while (table->columns[columns].name)
        columns++;
    for (size_t i = 0; i < sizeof HEADER; i++)
        put_byte(out, HEADER[i]);
    for (size_t row = 0, rows = table->count_rows(result); row < rows && !out->failed; row++) {
        result_value values[RESULT_MOST_COLUMNS];
        table->fill_row(result, row, values);
        put_integer(out, columns + 1, 2);
        put_field(out, epoch_id, 8);
        for (int column = 0; column < columns; column++)
            put_value(out, table->columns[column].type, values[column]);
    }
    put_integer(out, NO_VALUE, 2);
    flush(out);
}

static bool begin_copy(store *db, const result_table *table, error *err)
{
    char sql[1024];
    int length = snprintf(sql, sizeof sql, "COPY vadose_store.result_%s (epoch_id", table->view);
    for (const result_column *column = table->columns; column->name; column++)
        length += snprintf(sql + length, sizeof sql - (size_t)length, ", %s", column->name);
    snprintf(sql + length, sizeof sql - (size_t)length, ") FROM STDIN (FORMAT binary)");
    PGresult *answer = PQexec(db->connection, sql);
    bool begun = PQresultStatus(answer) == PGRES_COPY_IN || store_fail(db, answer, err);
    PQclear(answer);
    return begun;
}

/* The server's errors show only here. */
static bool end_copy(store *db, bool failed, error *err)
{
    if (PQputCopyEnd(db->connection, failed ? "the rows could not be sent" : NULL) != 1)
        return store_fail(db, NULL, err);
    PGresult *answer = PQgetResult(db->connection);
    bool done = PQresultStatus(answer) == PGRES_COMMAND_OK || store_fail(db, answer, err);
    PQclear(answer);
    PQclear(PQgetResult(db->connection));
    return done;
}

bool copy_results(store *db, int64_t epoch_id, const epoch *result, error *err)
{
    for (const result_table *table = result_tables; table < result_tables + TABLE_COUNT; table++) {
        if (!begin_copy(db, table, err))
            return false;
        copy_stream out = {.connection = db->connection};
        put_rows(&out, table, epoch_id, result);
        if (!end_copy(db, out.failed, err))
            return false;
    }
    return true;
}
