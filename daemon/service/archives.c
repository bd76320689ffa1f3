#include "service/archives.h"

#include "files/durable.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

void archives_name(const char *panel_name, const planned_epoch *wanted, char name[LISTED_NAME_SIZE])
{
    char plain[ARCHIVE_NAME_SIZE];
    archive_name(panel_name, wanted->acquired_at, plain);
    snprintf(name, LISTED_NAME_SIZE, "%.*s_%.*s.h5", (int)(strlen(plain) - strlen(".h5")), plain,
             KEY_DIGITS_IN_NAME, wanted->key);
}

bool archives_list(store *db, const char *state, int64_t panel_id, const char *name, error *err)
{
    char folder[PATH_MAX];
    return durable_make_folder(archive_in_state(state, "", folder), err) &&
           store_run(db, SQL_LIST_ARCHIVE, VALUES(AS_INT(panel_id), AS_TEXT(name)), err);
}

bool archives_write(const char *state, const char *name, const epoch *result, error *err)
{
    char path[PATH_MAX];
    return archive_write(archive_in_state(state, name, path), result, err);
}

bool archives_remove_stale(store *db, const char *state, int64_t panel_id, error *err)
{
    PGresult *names = store_query(db, SQL_STALE_ARCHIVES, VALUES(AS_INT(panel_id)), err);
    bool done = names != NULL;
    for (int row = 0; done && row < PQntuples(names); row++) {
        char path[PATH_MAX];
        const char *name = row_text(names, row, 0);
        bool ours = !strchr(name, '/');
        done = (!ours || durable_remove(archive_in_state(state, name, path), err)) &&
               store_run(db, SQL_UNLIST_ARCHIVE, VALUES(AS_INT(panel_id), AS_TEXT(name)), err);
    }
    PQclear(names);
    return done;
}
