#include "inbox/record.h"

#include "log/log.h"
#include "store/surveys.h"

#include <string.h>

/* Readers begin with the file's name, but the path stands beside the cause wherever it is shown. */
static const char *bare_cause(const char *path, const char *cause)
{
    const char *name = file_name(path);
    size_t length = strlen(name);
    bool named = strncmp(cause, name, length) == 0 && strncmp(cause + length, ": ", 2) == 0;
    return named ? cause + length + 2 : cause;
}

static bool add_rows(store *db, const file_record *file, error *err)
{
    const listed_file *listed = file->item->file;
    const survey_origin origin = {listed->inner, *file->content.hex ? file->content.hex : NULL,
                                  (double)listed->status.st_mtim.tv_sec +
                                      1e-9 * (double)listed->status.st_mtim.tv_nsec};
    if (file->failure)
        return store_run(db, SQL_RECORD_UNREAD,
                         VALUES(AS_INT(db->site), AS_TEXT(origin.path), AS_TEXT(origin.sha256),
                                AS_FLAG(file->item->members.role == FILE_WAITING),
                                AS_TEXT(bare_cause(origin.path, file->failure))),
                         err);
    for (size_t i = 0; i < file->found.count; i++)
        if (!surveys_record(db, &origin, &file->found.items[i], err))
            return false;
    return true;
}

static void log_states(const char *path, const PGresult *rows)
{
    enum { STATUS, MESSAGE, PANEL, ACQUIRED_AT };
    for (int row = 0; row < PQntuples(rows); row++) {
        const char *status = row_text(rows, row, STATUS);
        const char *message = row_text(rows, row, MESSAGE);
        bool usable = strcmp(status, "waiting") == 0 || strcmp(status, "done") == 0;
        if (usable && row_text(rows, row, PANEL))
            log_info("%s: read as panel %s at %s", path, row_text(rows, row, PANEL),
                     row_text(rows, row, ACQUIRED_AT));
        else
            log_line(strcmp(status, "rejected") == 0 ? LOG_WARNING : LOG_INFO, "%s: %s: %s", path,
                     status, message);
    }
}

bool record_file(store *db, const file_record *file, error *err)
{
    const char *path = file->item->file->inner;
    const store_value *site_and_path = VALUES(AS_INT(db->site), AS_TEXT(path));
    bool done = store_begin(db, err) && add_rows(db, file, err) &&
                store_run(db, SQL_RETIRE_OLD_CONTENT, site_and_path, err) &&
                store_run(db, SQL_REMEMBER_FILE,
                          VALUES(AS_INT(db->site), AS_TEXT(file->inbox_id), AS_TEXT(path),
                                 AS_TEXT(file->may_pass ? "" : file->item->signature.hex)),
                          err);
    PGresult *states = done ? store_query(db, SQL_FILE_STATES, site_and_path, err) : NULL;
    done = store_end(db, states != NULL, err);
    if (done)
        log_states(path, states);
    PQclear(states);
    return done;
}
