/* The migrations of sql/migrations, which are compiled in. */
#pragma once

#include "store/store.h"

bool schema_exists(store *db, bool *exists, error *err);

/* Applies those that are missing, all or none. A newer schema is ERROR_INPUT, and is not touched.
 */
bool schema_migrate(store *db, error *err);
