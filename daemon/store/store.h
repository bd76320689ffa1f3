/* A connection to the database, and statements on it. The statements are in sql/statements. */
#pragma once

#include "core/error.h"
#include "statements.h"

#include <libpq-fe.h>
#include <stdint.h>

/* Starts as {0}. */
typedef struct {
    PGconn *connection;
    int64_t site; /* its id, once it is known */
} store;

/* `address` is a URL or a libpq connection string. No message quotes it. */
bool store_connect(store *db, const char *address, error *err);
void store_close(store *db);

/* Sets db->site, adding the site if it is new. */
bool store_join_site(store *db, const char *name, error *err);

/* PostgreSQL's numbers for its types. */
enum {
    TYPE_BOOL = 16,
    TYPE_BYTEA = 17,
    TYPE_INT8 = 20,
    TYPE_INT2 = 21,
    TYPE_INT4 = 23,
    TYPE_TEXT = 25,
    TYPE_FLOAT4 = 700,
    TYPE_FLOAT8 = 701,
    TYPE_TIMESTAMPTZ = 1184,
    TYPE_NUMERIC = 1700,
};

typedef struct {
    Oid type;
    const void *data; /* of a text or bytes; NULL is SQL's NULL */
    int64_t integer;  /* or the count of bytes */
    double number;    /* NaN is SQL's NULL */
} store_value;

#define AS_TEXT(value)                                                                             \
    {                                                                                              \
        TYPE_TEXT, .data = (value)                                                                 \
    }
#define AS_BYTES(value, size)                                                                      \
    {                                                                                              \
        TYPE_BYTEA, .data = (value), .integer = (int64_t)(size)                                    \
    }
#define AS_INT(value)                                                                              \
    {                                                                                              \
        TYPE_INT8, .integer = (int64_t)(value)                                                     \
    }
#define AS_FLAG(value)                                                                             \
    {                                                                                              \
        TYPE_BOOL, .integer = (value)                                                              \
    }
#define AS_NUMBER(value)                                                                           \
    {                                                                                              \
        TYPE_FLOAT8, .number = (value)                                                             \
    }
#define VALUES(...) ((const store_value[]){__VA_ARGS__, {0}})

/* Each returns rows for PQclear, or NULL. `values` may be NULL. A value that the database refuses
 * is ERROR_INPUT, and all else ERROR_SYSTEM. */
PGresult *store_query(store *db, const char *sql, const store_value *values, error *err);
PGresult *store_query_binary(store *db, const char *sql, const store_value *values, error *err);

/* Drops the rows. With no values, `sql` may hold several statements. */
bool store_run(store *db, const char *sql, const store_value *values, error *err);

/* The first value as an integer; 0 for NULL and for no row. */
bool store_integer(store *db, const char *sql, const store_value *values, int64_t *result,
                   error *err);
bool store_any(store *db, const char *sql, const store_value *values, bool *any, error *err);

/* A transaction that holds the site's lock. store_end commits if `done`, else rolls back, and is
 * true if it has committed. */
bool store_begin(store *db, error *err);
bool store_end(store *db, bool done, error *err);

/* Sets the error from a failed result, which may be NULL, and is false. */
bool store_fail(const store *db, const PGresult *result, error *err);

/* SQL's NULL is NULL, 0, NaN or false. */
const char *row_text(const PGresult *rows, int row, int column);
int64_t row_integer(const PGresult *rows, int row, int column);
double row_number(const PGresult *rows, int row, int column);
bool row_flag(const PGresult *rows, int row, int column);
