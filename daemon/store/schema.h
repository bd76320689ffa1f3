/* The migrations of sql/migrations, which are compiled in. */
#pragma once

#include "store/store.h"

/* 0 if the database has no schema of ours. */
bool schema_version(store *db, int64_t *version, error *err);

/* Applies those that are missing, all or none. A newer schema is ERROR_INPUT, and is not touched.
 */
bool schema_migrate(store *db, error *err);
