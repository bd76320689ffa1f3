#include "store/schema.h"

static const char *const MIGRATIONS[] = {
#include "migrations.inc"
};

enum { KNOWN_VERSION = sizeof MIGRATIONS / sizeof *MIGRATIONS };

bool schema_exists(store *db, bool *exists, error *err)
{
    return store_any(db, SQL_SCHEMA_EXISTS, NULL, exists, err);
}

/* 0 if the database has no schema of ours. */
static bool known_version(store *db, int64_t *version, error *err)
{
    bool exists = false;
    *version = 0;
    if (!schema_exists(db, &exists, err) ||
        (exists && !store_integer(db, SQL_SCHEMA_VERSION, NULL, version, err)))
        return false;
    return *version <= KNOWN_VERSION ||
           FAIL(err, ERROR_INPUT,
                "the database's schema has version %lld, newer than the %d that this vadose "
                "knows; it is left untouched. Install a newer vadose",
                (long long)*version, KNOWN_VERSION);
}

static bool apply_missing(store *db, error *err)
{
    int64_t version = 0;
    bool done = store_run(db, SQL_BEGIN, NULL, err) && known_version(db, &version, err);
    for (; done && version < KNOWN_VERSION; version++)
        done = store_run(db, MIGRATIONS[version], NULL, err) &&
               store_run(db, SQL_RECORD_MIGRATION, VALUES(AS_INT(version + 1)), err);
    return store_end(db, done, err);
}

bool schema_migrate(store *db, error *err)
{
    int64_t version = 0;
    if (!known_version(db, &version, err))
        return false;
    if (version == KNOWN_VERSION)
        return true;
    /* The lock comes before the transaction, which then sees what its last holder made. */
    if (!store_run(db, SQL_LOCK_SCHEMA, NULL, err))
        return false;
    bool done = apply_missing(db, err);
    PQclear(PQexec(db->connection, SQL_UNLOCK_SCHEMA));
    return done;
}
