#include "store/plan.h"

#include <stdio.h>
#include <stdlib.h>

static bool load_state(store *db, plan *wanted, error *err)
{
    enum { CHANGES, FINGERPRINT, LIVE_COUNT, LAST_LIVE_AT };
    PGresult *rows = store_query(db, SQL_PANEL_STATE, VALUES(AS_INT(wanted->panel_id)), err);
    if (!rows)
        return false;
    bool found = PQntuples(rows) == 1;
    if (found) {
        wanted->changes = row_integer(rows, 0, CHANGES);
        snprintf(wanted->fingerprint, FINGERPRINT_SIZE, "%s", PQgetvalue(rows, 0, FINGERPRINT));
        wanted->live_count = (size_t)row_integer(rows, 0, LIVE_COUNT);
        wanted->last_live_at = row_integer(rows, 0, LAST_LIVE_AT);
    }
    PQclear(rows);
    return found || FAIL(err, ERROR_SYSTEM, "the panel is gone from the database");
}

static planned_epoch read_row(const PGresult *rows, int row)
{
    enum { SURVEY, PATH, ACQUIRED_AT, PREVIOUS_KEY, KEY, EPOCH, LIVE, HAS_CHECKPOINT };
    return (planned_epoch){.survey_id = row_integer(rows, row, SURVEY),
                           .path = row_text(rows, row, PATH),
                           .acquired_at = row_integer(rows, row, ACQUIRED_AT),
                           .previous_key = row_text(rows, row, PREVIOUS_KEY),
                           .key = row_text(rows, row, KEY),
                           .epoch_id = row_integer(rows, row, EPOCH),
                           .live = row_flag(rows, row, LIVE),
                           .has_checkpoint = row_flag(rows, row, HAS_CHECKPOINT)};
}

bool plan_load(store *db, int64_t panel_id, plan *wanted, error *err)
{
    *wanted = (plan){.panel_id = panel_id};
    if (!load_state(db, wanted, err))
        return false;
    wanted->rows = store_query(db, SQL_PLAN, VALUES(AS_INT(panel_id)), err);
    if (!wanted->rows)
        return false;
    size_t count = (size_t)PQntuples(wanted->rows);
    wanted->epochs = calloc(count + 1, sizeof *wanted->epochs);
    if (!wanted->epochs)
        return FAIL_MEMORY(err);
    for (; wanted->count < count; wanted->count++)
        wanted->epochs[wanted->count] = read_row(wanted->rows, (int)wanted->count);
    while (wanted->stored < count && wanted->epochs[wanted->stored].epoch_id)
        wanted->stored++;
    return true;
}

void plan_free(plan *wanted)
{
    PQclear(wanted->rows);
    free(wanted->epochs);
    *wanted = (plan){0};
}

bool plan_publish(store *db, const plan *wanted, error *err)
{
    const planned_epoch *tip = wanted->stored ? &wanted->epochs[wanted->stored - 1] : NULL;
    bool shown = wanted->live_count == wanted->stored && (!tip || tip->live);
    bool caught_up = wanted->stored == wanted->count || wanted->live_count == 0 ||
                     (tip && wanted->epochs[wanted->stored].acquired_at > wanted->last_live_at);
    if (shown || !caught_up)
        return true;
    return store_run(db, SQL_PUBLISH,
                     VALUES(AS_INT(wanted->panel_id), AS_TEXT(tip ? tip->key : NULL)), err);
}

size_t plan_next(const plan *wanted)
{
    size_t next = wanted->stored;
    while (next > 0 && next < wanted->count && !wanted->epochs[next - 1].has_checkpoint)
        next--;
    return next;
}
