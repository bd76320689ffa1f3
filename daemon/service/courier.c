/* The child that raises the alerts on the system's health, and empties the outbox. An alert counts
 * as delivered only once its receiver has accepted it, so it may arrive twice but never not. */
#include "log/log.h"
#include "service/child.h"

#include <stdlib.h>

static const double IDLE_SECONDS = 2, RETRY_SECONDS = 0.5, LONGEST_BACK_OFF_SECONDS = 600;
/* After so many tries an alert may be one that its receiver will never take. */
enum { TRIES_BEFORE_PASSING = 5, ROUNDS_WHEN_ONCE = 3 };

enum { ID, PUBLIC_ID, PANEL, ACQUIRED_AT, ALERT, ZONE, FIRING, PROBABILITY, MESSAGE, TRIES, DUE };

typedef struct {
    child *self;
    bool eager;   /* the back-off does not count: the settings may just have been mended */
    bool waiting; /* in this round: some delivery is still to be made */
} courier;

static alert_notice notice_in(const site_config *site, const PGresult *rows, int row)
{
    return (alert_notice){.id = row_text(rows, row, PUBLIC_ID),
                          .site = site->name,
                          .panel = row_text(rows, row, PANEL),
                          .acquired_at = row_integer(rows, row, ACQUIRED_AT),
                          .change = {.alert = row_text(rows, row, ALERT),
                                     .zone = row_text(rows, row, ZONE),
                                     .firing = row_flag(rows, row, FIRING),
                                     .probability = row_number(rows, row, PROBABILITY),
                                     .message = row_text(rows, row, MESSAGE)}};
}

static bool review_health(child *self, error *err)
{
    store *db = &self->db;
    return store_run(db, SQL_REVIEW_REJECTIONS, VALUES(AS_INT(db->site), AS_TEXT(ALERT_REJECTED)),
                     err) &&
           store_run(db, SQL_REVIEW_STALLS, VALUES(AS_INT(db->site), AS_TEXT(ALERT_STALLED)),
                     err) &&
           store_run(
               db, SQL_REVIEW_SILENCE,
               VALUES(AS_INT(db->site), AS_TEXT(ALERT_SILENT), AS_NUMBER(self->site->silent_hours)),
               err);
}

static bool dispatch(child *self, int64_t id, const alert_notice *notice, error *err)
{
    store *db = &self->db;
    char *json = alert_notice_json(notice);
    bool done = (json || FAIL_MEMORY(err)) && store_run(db, SQL_BEGIN, NULL, err);
    for (const alert_channel *const *channel = alert_channels; done && *channel; channel++)
        done = !(*channel)->is_set(&self->site->notify) ||
               store_run(db, SQL_ADD_DELIVERY, VALUES(AS_INT(id), AS_TEXT((*channel)->name)), err);
    done = done && store_run(db, SQL_DISPATCH_NOTICE, VALUES(AS_INT(id), AS_TEXT(json)), err);
    free(json);
    if (!store_end(db, done, err))
        return false;
    log_line(LOG_NOTICE, "alert %s is %s: %s", notice->change.alert, alert_state(&notice->change),
             notice->change.message);
    return true;
}

static bool dispatch_new(child *self, error *err)
{
    PGresult *rows = store_query(&self->db, SQL_NEW_NOTICES, VALUES(AS_INT(self->db.site)), err);
    bool done = rows != NULL;
    for (int row = 0; done && row < PQntuples(rows); row++) {
        const alert_notice notice = notice_in(self->site, rows, row);
        done = dispatch(self, row_integer(rows, row, ID), &notice, err);
    }
    PQclear(rows);
    return done;
}

static bool try_delivery(child *self, const alert_channel *channel, const PGresult *rows, int row,
                         bool *sent, error *err)
{
    const alert_notice notice = notice_in(self->site, rows, row);
    const progress watcher = child_watcher(self);
    error cause = {0};
    *sent = channel->send(&self->site->notify, &notice, &watcher, &cause);
    if (!*sent && cause.kind == ERROR_CANCELLED)
        return true;
    double pause = fmin(exp2((double)row_integer(rows, row, TRIES)), LONGEST_BACK_OFF_SECONDS);
    if (!*sent)
        log_warning("alert %s was not delivered by %s, and will be tried again in %.0f s: %s",
                    notice.change.alert, channel->name, pause, cause.message);
    return store_run(&self->db, SQL_RECORD_ATTEMPT,
                     VALUES(AS_INT(row_integer(rows, row, ID)), AS_TEXT(channel->name),
                            AS_TEXT(*sent ? NULL : cause.message), AS_NUMBER(pause)),
                     err);
}

/* In order, so that "resolved" does not overtake "firing". An alert is passed only just after it
 * has failed again, so only one that the receiver refuses while it takes others falls behind. */
static bool empty_channel(courier *state, const alert_channel *channel, error *err)
{
    child *self = state->self;
    PGresult *rows = store_query(&self->db, SQL_WAITING_DELIVERIES,
                                 VALUES(AS_INT(self->db.site), AS_TEXT(channel->name)), err);
    if (!rows)
        return false;
    bool done = true;
    bool go_on = PQntuples(rows) > 0 && (state->eager || row_flag(rows, 0, DUE));
    int delivered = 0;
    for (int row = 0; done && go_on && row < PQntuples(rows) && child_beat(self); row++) {
        bool sent = false;
        done = try_delivery(self, channel, rows, row, &sent, err);
        delivered += sent;
        go_on = sent || row_integer(rows, row, TRIES) >= TRIES_BEFORE_PASSING;
    }
    state->waiting |= delivered < PQntuples(rows);
    PQclear(rows);
    return done;
}

static bool make_round(courier *state, error *err)
{
    child *self = state->self;
    bool taken = false;
    if (!child_try_lock(self, "outbox", self->db.site, &taken, err))
        return false;
    state->waiting = !taken;
    if (!taken)
        return true;
    bool done = review_health(self, err) && dispatch_new(self, err);
    for (const alert_channel *const *channel = alert_channels; done && *channel; channel++)
        done = !(*channel)->is_set(&self->site->notify) || empty_channel(state, *channel, err);
    state->eager = self->once;
    return done && child_unlock(self, "outbox", self->db.site, err);
}

static bool serve(child *self, error *err)
{
    courier state = {self, .eager = true};
    for (int64_t rounds = 1; child_beat(self); rounds++) {
        self->notified = false;
        if (!make_round(&state, err))
            return false;
        if (self->once && (!state.waiting || rounds == ROUNDS_WHEN_ONCE))
            break;
        if (!child_wait(self, state.waiting ? RETRY_SECONDS : IDLE_SECONDS, -1, err))
            return false;
    }
    return true;
}

const duty courier_duty = {.name = "courier", .serve = serve};
