/* The daemon's archives. Each is listed in the database before it is written, so that none
 * outlives its epoch. */
#pragma once

#include "archive/archive.h"
#include "store/plan.h"

enum { KEY_DIGITS_IN_NAME = 8, LISTED_NAME_SIZE = ARCHIVE_NAME_SIZE + KEY_DIGITS_IN_NAME + 1 };

/* The key in its name lets a replay's file lie beside the one that readers still use. */
void archives_name(const char *panel_name, const planned_epoch *wanted,
                   char name[LISTED_NAME_SIZE]);

bool archives_list(store *db, const char *state, int64_t panel_id, const char *name, error *err);
bool archives_write(const char *state, const char *name, const epoch *result, error *err);

/* Those that are listed, and belong to no stored epoch. */
bool archives_remove_stale(store *db, const char *state, int64_t panel_id, error *err);
