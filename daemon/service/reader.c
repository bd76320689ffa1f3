/* The child that watches the inbox, and records each file once it has settled. */
#include "files/clock.h"
#include "inbox/ledger.h"
#include "inbox/record.h"
#include "inbox/watch.h"
#include "log/log.h"
#include "service/child.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* A writer may pause for longer than files take to settle, but may also never close its file. */
static const double OPEN_FILE_PATIENCE = 15;
static const double TICK_SECONDS = 1, LEAST_TICK_SECONDS = 0.05, RETRY_SECONDS = 60;
static const double HOLD_SECONDS = 60;

typedef struct {
    child *self;
    digest inbox_id;
    digest reading;
    ledger book;
    int64_t rereads;
    notes complaint; /* the last, so that it is not repeated */
} reader;

static void complain(reader *state, const char *text)
{
    if (*text && strcmp(state->complaint.text, text) != 0)
        log_warning("%s", text);
    snprintf(state->complaint.text, NOTES_SIZE, "%s", text);
}

/* A missing inbox is waited for, and its files are not forgotten. */
static bool scan(reader *state, bool *listed, error *err)
{
    child *self = state->self;
    listing found = {0};
    *listed = listing_make(self->site, &found, err);
    bool done = *listed || !self->once;
    if (done)
        complain(state, *listed ? found.skipped.text : err->message);
    if (*listed)
        done = ledger_update(&self->db, self->site, &state->reading, &found, &state->book, err);
    listing_free(&found);
    return done;
}

static bool read_with_panels(child *self, const PGresult *panels, parcel *item, file_record *record,
                             error *err)
{
    const char **names = calloc((size_t)PQntuples(panels) + 1, sizeof *names);
    if (!names)
        return FAIL_MEMORY(err);
    for (int row = 0; row < PQntuples(panels); row++)
        names[row] = row_text(panels, row, 0);
    item->options.known_panels = names;
    item->options.known_panel_count = (size_t)PQntuples(panels);
    bool done = child_begin_job(self, item->signature.hex, err) &&
                parcel_read(item, &record->content, &record->found, err);
    child_end_job(self);
    free(names);
    return done;
}

static bool is_unchanged(const reader *state, const parcel *item)
{
    parcel *again = parcel_new(state->self->site, &state->reading, item->file);
    bool same = again && strcmp(again->signature.hex, item->signature.hex) == 0;
    parcel_free(again);
    return same;
}

static bool store_outcome(store *db, file_record *record, error *err)
{
    error refusal = {0};
    if (record_file(db, record, &refusal))
        return true;
    *err = refusal;
    record->failure = refusal.message;
    bool done = refusal.kind == ERROR_INPUT && record_file(db, record, err);
    record->failure = NULL;
    return done;
}

/* Leaves the entry pending if the file could not be read just now, or changed meanwhile. */
static bool take_in(reader *state, ledger_entry *entry, parcel *item, error *err)
{
    child *self = state->self;
    PGresult *panels = store_query(&self->db, SQL_KNOWN_PANELS, VALUES(AS_INT(self->db.site)), err);
    if (!panels)
        return false;
    file_record record = {.item = item, .inbox_id = state->inbox_id.hex};
    error cause = {0};
    if (item->members.role == FILE_WAITING)
        record.failure = item->members.reason;
    else if (!read_with_panels(self, panels, item, &record, &cause))
        record.failure = cause.message;
    PQclear(panels);

    record.may_pass = record.failure && cause.kind == ERROR_SYSTEM;
    bool done = true;
    if (is_unchanged(state, item)) {
        done = store_outcome(&self->db, &record, err);
        if (record.may_pass && !self->once)
            entry->seen_since = clock_seconds() + RETRY_SECONDS;
        else
            entry->recorded = entry->seen;
    }
    survey_list_free(&record.found);
    return done;
}

static bool attend(reader *state, ledger_entry *entry, error *err)
{
    child *self = state->self;
    parcel *item = parcel_new(self->site, &state->reading, entry->file);
    if (!item)
        return FAIL_MEMORY(err);
    double unchanged_for = clock_seconds() - entry->seen_since;
    bool done = true;
    if (strcmp(item->signature.hex, entry->seen.hex) != 0) {
        entry->seen = item->signature;
        entry->seen_since = clock_seconds();
    } else if (!parcel_matters(item)) {
        entry->recorded = entry->seen;
    } else if (unchanged_for > OPEN_FILE_PATIENCE * fmax(self->site->settle_seconds, 1) ||
               !parcel_is_open(item)) {
        *self->hold_until = clock_seconds() + HOLD_SECONDS;
        done = take_in(state, entry, item, err);
    }
    parcel_free(item);
    return done;
}

/* `due` becomes the time at which the next file may have settled, or infinity. */
static bool take_settled(reader *state, double *due, error *err)
{
    child *self = state->self;
    bool done = true;
    *due = INFINITY;
    for (size_t i = 0; done && i < state->book.count && child_beat(self); i++) {
        ledger_entry *entry = &state->book.entries[i];
        double settled_at = entry->seen_since + self->site->settle_seconds;
        if (ledger_is_pending(entry) && clock_seconds() >= settled_at)
            done = attend(state, entry, err);
        if (ledger_is_pending(entry))
            *due = fmin(*due, entry->seen_since + self->site->settle_seconds);
    }
    double now = clock_seconds();
    *self->hold_until = *due < now + TICK_SECONDS ? fmin(*self->hold_until, now + TICK_SECONDS) : 0;
    return done;
}

/* `vadose reprocess` has all files read again. */
static bool follow_rereads(reader *state, bool *again, error *err)
{
    store *db = &state->self->db;
    int64_t rereads = 0;
    state->self->notified = false;
    if (!store_integer(db, SQL_COUNT_REREADS, VALUES(AS_INT(db->site)), &rereads, err))
        return false;
    if (rereads == state->rereads)
        return true;
    state->rereads = rereads;
    *again = true;
    ledger_free(&state->book);
    return ledger_load(db, state->inbox_id.hex, &state->book, err);
}

static bool watch_inbox(reader *state, inbox_watch *watch, error *err)
{
    child *self = state->self;
    double scan_at = 0, due = INFINITY;
    bool listed = false;
    self->notified = true;
    while (child_beat(self)) {
        bool prompted = self->once || watch_prompted(watch) || clock_seconds() >= scan_at;
        if (self->notified && !follow_rereads(state, &prompted, err))
            return false;
        if (prompted && !scan(state, &listed, err))
            return false;
        if (prompted)
            scan_at = clock_seconds() + self->site->scan_seconds;
        due = INFINITY;
        if (listed && !take_settled(state, &due, err))
            return false;
        if (self->once && isinf(due))
            break;
        double pause = fmin(fmin(due, scan_at) - clock_seconds(), TICK_SECONDS);
        if (!child_wait(self, fmax(pause, LEAST_TICK_SECONDS), watch->pipe, err))
            return false;
    }
    return true;
}

static bool serve(child *self, error *err)
{
    reader state = {.self = self,
                    .reading = digest_of_reading(&self->site->reading),
                    .inbox_id = digest_of_inbox(self->site->inbox),
                    .rereads = -1};
    inbox_watch watch = watch_begin(self->site->inbox);
    bool done = watch_inbox(&state, &watch, err);
    watch_end(&watch);
    ledger_free(&state.book);
    return done;
}

const duty reader_duty = {.name = "reader", .serve = serve};
