#include "store/store.h"

#include "files/utf8.h"

#include <assert.h>
#include <endian.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_VALUES = 12, OLDEST_SERVER = 150000 };

/* libpq's messages run over several lines. */
static void join_lines(char *text)
{
    char *end = text;
    for (const char *at = text; *at; at++)
        if (!strchr("\n\t ", *at))
            *end++ = *at;
        else if (at[1] && !strchr("\n\t ", at[1]))
            *end++ = ' ';
    *end = '\0';
}

bool store_fail(const store *db, const PGresult *result, error *err)
{
    const char *code = PQresultErrorField(result, PG_DIAG_SQLSTATE);
    const char *cause = PQresultErrorField(result, PG_DIAG_MESSAGE_PRIMARY);
    bool bad_value = code && strncmp(code, "22", 2) == 0;
    error_set(err, bad_value ? ERROR_INPUT : ERROR_SYSTEM, "database: %s",
              cause ? cause : PQerrorMessage(db->connection));
    join_lines(err->message);
    return false;
}

static void ignore_notice(void *context, const char *message)
{
    (void)context, (void)message;
}

static bool check_server(store *db, error *err)
{
    if (PQstatus(db->connection) != CONNECTION_OK)
        return store_fail(db, NULL, err);
    if (PQserverVersion(db->connection) < OLDEST_SERVER)
        return FAIL(err, ERROR_SETTINGS, "the database is PostgreSQL %s; 15 or later is needed",
                    PQparameterStatus(db->connection, "server_version"));
    const char *encoding = PQparameterStatus(db->connection, "server_encoding");
    if (encoding && strcmp(encoding, "UTF8") != 0 && strcmp(encoding, "SQL_ASCII") != 0)
        return FAIL(err, ERROR_SETTINGS, "the database's encoding is %s; UTF8 is needed", encoding);
    PQsetNoticeProcessor(db->connection, ignore_notice, NULL);
    return store_run(db, SQL_SET_UP_SESSION, NULL, err);
}

bool store_connect(store *db, const char *address, error *err)
{
    /* libpq's own complaint would quote the password. */
    PQconninfoOption *parsed = PQconninfoParse(address, NULL);
    if (!parsed)
        return FAIL(err, ERROR_SETTINGS,
                    "[database] url is not of the form postgresql://USER:PASSWORD@HOST/DATABASE");
    PQconninfoFree(parsed);

    /* The address overrides what stands before it. libpq would wait for ever on a dead link. */
    const char *const keys[] = {"connect_timeout",  "keepalives_idle",  "keepalives_interval",
                                "keepalives_count", "tcp_user_timeout", "fallback_application_name",
                                "dbname",           "client_encoding",  NULL};
    const char *const values[] = {"10", "20", "5", "4", "40000", "vadose", address, "UTF8", NULL};
    *db = (store){.connection = PQconnectdbParams(keys, values, true)};
    if (check_server(db, err))
        return true;
    store_close(db);
    return false;
}

void store_close(store *db)
{
    PQfinish(db->connection);
    *db = (store){0};
}

bool store_join_site(store *db, const char *name, error *err)
{
    return store_integer(db, SQL_FIND_SITE, VALUES(AS_TEXT(name)), &db->site, err) &&
           (db->site || store_integer(db, SQL_ADD_SITE, VALUES(AS_TEXT(name)), &db->site, err));
}

/* All values travel in binary form. */
typedef struct {
    Oid types[MOST_VALUES];
    const char *data[MOST_VALUES];
    int lengths[MOST_VALUES], formats[MOST_VALUES];
    uint64_t words[MOST_VALUES];
    char *texts[MOST_VALUES];
} packed_values;

static bool pack(const store_value *value, packed_values *packed, int at)
{
    assert(at < MOST_VALUES);
    packed->types[at] = value->type;
    packed->formats[at] = 1;
    if (value->type == TYPE_BYTEA) {
        packed->data[at] = value->data;
        packed->lengths[at] = (int)value->integer;
    } else if (value->type == TYPE_TEXT && value->data) {
        packed->data[at] = packed->texts[at] = utf8_escaped(value->data);
        if (!packed->texts[at])
            return false;
        packed->lengths[at] = (int)strlen(packed->texts[at]);
    } else if (value->type == TYPE_BOOL) {
        packed->data[at] = value->integer ? "\1" : "";
        packed->lengths[at] = 1;
    } else if (value->type != TYPE_TEXT && !isnan(value->number)) {
        uint64_t word = (uint64_t)value->integer;
        if (value->type == TYPE_FLOAT8)
            memcpy(&word, &value->number, sizeof word);
        packed->words[at] = htobe64(word);
        packed->data[at] = (const char *)&packed->words[at];
        packed->lengths[at] = sizeof word;
    }
    return true;
}

static PGresult *send_values(store *db, const char *sql, const store_value *values, bool binary)
{
    packed_values packed = {0};
    int count = 0;
    while (values[count].type && pack(&values[count], &packed, count))
        count++;
    PGresult *result = NULL;
    if (!values[count].type)
        result = PQexecParams(db->connection, sql, count, packed.types, packed.data, packed.lengths,
                              packed.formats, binary);
    for (int i = 0; i < count; i++)
        free(packed.texts[i]);
    return result;
}

static PGresult *checked(const store *db, PGresult *result, error *err)
{
    if (PQresultStatus(result) == PGRES_TUPLES_OK || PQresultStatus(result) == PGRES_COMMAND_OK)
        return result;
    store_fail(db, result, err);
    PQclear(result);
    return NULL;
}

PGresult *store_query(store *db, const char *sql, const store_value *values, error *err)
{
    return checked(db, values ? send_values(db, sql, values, false) : PQexec(db->connection, sql),
                   err);
}

PGresult *store_query_binary(store *db, const char *sql, const store_value *values, error *err)
{
    return checked(db, send_values(db, sql, values, true), err);
}

bool store_run(store *db, const char *sql, const store_value *values, error *err)
{
    bool any = false;
    return store_any(db, sql, values, &any, err);
}

bool store_any(store *db, const char *sql, const store_value *values, bool *any, error *err)
{
    PGresult *rows = store_query(db, sql, values, err);
    if (!rows)
        return false;
    *any = PQntuples(rows) > 0;
    PQclear(rows);
    return true;
}

bool store_integer(store *db, const char *sql, const store_value *values, int64_t *result,
                   error *err)
{
    PGresult *rows = store_query(db, sql, values, err);
    if (!rows)
        return false;
    *result = PQntuples(rows) > 0 ? row_integer(rows, 0, 0) : 0;
    PQclear(rows);
    return true;
}

bool store_begin(store *db, error *err)
{
    return store_run(db, SQL_BEGIN, NULL, err) &&
           store_run(db, SQL_LOCK_SITE, VALUES(AS_INT(db->site)), err);
}

bool store_end(store *db, bool done, error *err)
{
    /* COMMIT of a failed transaction would report success. */
    if (done && PQtransactionStatus(db->connection) != PQTRANS_INTRANS)
        done = FAIL(err, ERROR_SYSTEM, "database: the transaction was broken off");
    if (done)
        return store_run(db, SQL_COMMIT, NULL, err);
    PQclear(PQexec(db->connection, SQL_ROLLBACK));
    return false;
}

const char *row_text(const PGresult *rows, int row, int column)
{
    return PQgetisnull(rows, row, column) ? NULL : PQgetvalue(rows, row, column);
}

int64_t row_integer(const PGresult *rows, int row, int column)
{
    return strtoll(PQgetvalue(rows, row, column), NULL, 10);
}

double row_number(const PGresult *rows, int row, int column)
{
    return PQgetisnull(rows, row, column) ? NAN : strtod(PQgetvalue(rows, row, column), NULL);
}

bool row_flag(const PGresult *rows, int row, int column)
{
    return *PQgetvalue(rows, row, column) == 't';
}
