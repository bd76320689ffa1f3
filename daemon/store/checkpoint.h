/* What an epoch hands to the next. A panel keeps four of these at most. */
#pragma once

#include "core/bundle.h"
#include "core/progress.h"
#include "store/store.h"

/* Within a transaction. `ordinal` is the epoch's place in its history, from 0. */
bool checkpoint_save(store *db, int64_t panel_id, int64_t epoch_id, size_t ordinal,
                     const bundle *carry, const progress *watcher, error *err);

/* A damaged one is ERROR_INPUT. */
bool checkpoint_load(store *db, int64_t epoch_id, bundle *carry, const progress *watcher,
                     error *err);
