/* An epoch's tables of results, sent by binary COPY. */
#pragma once

#include "pipeline/tables.h"
#include "store/store.h"

bool copy_results(store *db, int64_t epoch_id, const epoch *result, error *err);
