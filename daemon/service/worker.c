/* The child that inverts. It takes the site's panels in turn, one epoch at a time, each under an
 * advisory lock, so that any number of daemons can share them. */
#include "files/clock.h"
#include "log/log.h"
#include "service/advance.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* No notification tells that another daemon has died. */
static const double IDLE_SECONDS = 5, BLOCKED_SECONDS = 0.5, HELD_SECONDS = 0.1;

enum { ID, NAME, NEEDS_WORK, RESTING, FINGERPRINT, KEPT_BY_US, KEPT_BY_OTHER };

typedef struct {
    child *self;
    pool *threads;
    bool worked;  /* in this round */
    bool blocked; /* in this round: there is work that must wait for another daemon */
    bool resting; /* in this round: a panel waits for its next try */
    bool warned;
    error trouble; /* the last */
} worker;

static bool adopt_settings(child *self, const panel_claim *claim, error *err)
{
    char *settings = site_describe(self->site, claim->name);
    bool done =
        settings
            ? store_run(&self->db, SQL_ADOPT_SETTINGS,
                        VALUES(AS_INT(claim->id), AS_TEXT(claim->fingerprint), AS_TEXT(settings)),
                        err)
            : FAIL_MEMORY(err);
    free(settings);
    return done;
}

/* One panel's trouble must not stop the others. Recording it fails if the database is at fault. */
static bool advance(worker *state, const panel_claim *claim, error *err)
{
    store *db = &state->self->db;
    if (advance_panel(state->self, claim, state->threads, err))
        return store_run(db, SQL_CLEAR_TROUBLE, VALUES(AS_INT(claim->id)), err);
    error unrecorded;
    if (!store_run(db, SQL_RECORD_TROUBLE, VALUES(AS_INT(claim->id), AS_TEXT(err->message)),
                   &unrecorded))
        return false;
    if (strcmp(state->trouble.message, err->message) != 0)
        log_error("panel %s waits, and will be tried again: %s", claim->name, err->message);
    state->trouble = *err;
    return true;
}

static void warn_of_disagreement(worker *state, const char *panel_name)
{
    if (!state->warned)
        log_warning("panel %s is left to another daemon, which has other settings for it",
                    panel_name);
    state->warned = true;
}

static bool visit(worker *state, const PGresult *panels, int row, error *err)
{
    child *self = state->self;
    panel_claim claim = {row_integer(panels, row, ID), .name = row_text(panels, row, NAME)};
    if (!site_fingerprint(self->site, claim.name, claim.fingerprint, err))
        return false;
    bool agreed = strcmp(claim.fingerprint, PQgetvalue(panels, row, FINGERPRINT)) == 0;
    bool kept_by_other = row_flag(panels, row, KEPT_BY_OTHER);
    if (kept_by_other && !agreed) {
        warn_of_disagreement(state, claim.name);
        state->resting = true;
        return true;
    }
    bool adopt = !kept_by_other && !(agreed && row_flag(panels, row, KEPT_BY_US));
    state->resting |= row_flag(panels, row, RESTING);
    if (!adopt && (!row_flag(panels, row, NEEDS_WORK) || row_flag(panels, row, RESTING)))
        return true;

    bool taken = false;
    if (!child_try_lock(self, "panel", claim.id, &taken, err))
        return false;
    state->blocked |= !taken;
    state->worked |= taken;
    if (taken && adopt && !agreed && row_text(panels, row, FINGERPRINT))
        log_info("panel %s has new settings, so its history is replayed", claim.name);
    return !taken || ((adopt ? adopt_settings(self, &claim, err) : advance(state, &claim, err)) &&
                      child_unlock(self, "panel", claim.id, err));
}

static bool make_round(worker *state, error *err)
{
    child *self = state->self;
    PGresult *panels = store_query(&self->db, SQL_LIST_PANELS, VALUES(AS_INT(self->db.site)), err);
    bool done = panels != NULL;
    for (int row = 0; done && row < PQntuples(panels) && child_beat(self); row++)
        done = visit(state, panels, row, err);
    PQclear(panels);
    return done;
}

static double pause_after(const worker *state, bool held)
{
    if (state->worked)
        return 0;
    if (held)
        return HELD_SECONDS;
    return state->blocked || state->resting ? BLOCKED_SECONDS : IDLE_SECONDS;
}

static bool work(worker *state, error *err)
{
    child *self = state->self;
    while (child_beat(self)) {
        self->notified = state->worked = state->blocked = state->resting = false;
        bool held = !self->once && clock_seconds() < *self->hold_until;
        if (!held && !make_round(state, err))
            return false;
        if (self->once && !state->worked && !state->blocked) {
            *err = state->trouble;
            return !state->resting || err->kind == ERROR_NONE;
        }
        if (!child_wait(self, pause_after(state, held), -1, err))
            return false;
    }
    return true;
}

/* When memory runs out, the kernel should take this process and not the database. */
static void volunteer_for_killing(void)
{
    FILE *score = fopen("/proc/self/oom_score_adj", "we");
    if (score) {
        fputs("500", score);
        fclose(score);
    }
}

static bool serve(child *self, error *err)
{
    volunteer_for_killing();
    const store_value *site = VALUES(AS_INT(self->db.site));
    worker state = {self, .threads = pool_new((int)self->site->threads, err)};
    bool done = state.threads && store_run(&self->db, SQL_MARK_DAEMON, site, err) &&
                store_run(&self->db, SQL_RETRY_NOW, site, err) && work(&state, err);
    pool_free(state.threads);
    return done;
}

const duty worker_duty = {.name = "worker", .serve = serve};
