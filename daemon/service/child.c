#include "service/child.h"

#include "files/clock.h"
#include "log/log.h"
#include "service/signals.h"
#include "store/schema.h"

#include <poll.h>
#include <stdio.h>
#include <string.h>

static const double FIRST_PAUSE_SECONDS = 0.1, LONGEST_PAUSE_SECONDS = 5;
enum { TRIES_WHEN_ONCE = 7 };

bool child_beat(child *self)
{
    self->slate->beats++;
    return !signals_stopping();
}

static bool report_beat(void *self, const char *step, double fraction)
{
    (void)step, (void)fraction;
    return child_beat(self);
}

progress child_watcher(child *self)
{
    return (progress){report_beat, self};
}

static bool take_notifications(child *self, error *err)
{
    if (!self->db.connection)
        return true;
    if (!PQconsumeInput(self->db.connection))
        return store_fail(&self->db, NULL, err);
    for (PGnotify *note; (note = PQnotifies(self->db.connection)); PQfreemem(note))
        self->notified = true;
    return true;
}

bool child_wait(child *self, double seconds, int descriptor, error *err)
{
    double deadline = clock_seconds() + seconds;
    struct pollfd inputs[] = {{.fd = descriptor, .events = POLLIN},
                              {.fd = signals_descriptor(), .events = POLLIN},
                              {.fd = PQsocket(self->db.connection), .events = POLLIN}};
    while (take_notifications(self, err)) {
        double left = deadline - clock_seconds();
        if (!child_beat(self) || self->notified || inputs[0].revents || left <= 0)
            return true;
        double slice = fmin(left, self->site->stall_seconds / 4);
        poll(inputs, sizeof inputs / sizeof *inputs, (int)ceil(1000 * slice));
        signals_drain();
    }
    return false;
}

bool child_begin_job(child *self, const char *job, error *err)
{
    child_slate *slate = self->slate;
    if (slate->strikes >= MOST_STRIKES && strcmp(slate->suspect, job) == 0) {
        slate->strikes = 0;
        return FAIL(err, ERROR_INPUT,
                    "set aside after %d tries, in the last of which the work on it %s; "
                    "vadose reprocess tries it again",
                    MOST_STRIKES, slate->fate);
    }
    child_beat(self);
    snprintf(slate->job, JOB_SIZE, "%s", job);
    return true;
}

void child_end_job(child *self)
{
    child_slate *slate = self->slate;
    if (strcmp(slate->suspect, slate->job) == 0)
        slate->strikes = 0;
    slate->job[0] = '\0';
}

bool child_try_lock(child *self, const char *kind, int64_t id, bool *taken, error *err)
{
    return store_any(&self->db, SQL_TRY_LOCK, VALUES(AS_TEXT(kind), AS_INT(id)), taken, err);
}

bool child_unlock(child *self, const char *kind, int64_t id, error *err)
{
    return store_run(&self->db, SQL_UNLOCK, VALUES(AS_TEXT(kind), AS_INT(id)), err);
}

static bool connect_to_store(child *self, error *err)
{
    store *db = &self->db;
    return store_connect(db, self->address, err) && store_run(db, SQL_SET_UP_WORKER, NULL, err) &&
           schema_migrate(db, err) && store_join_site(db, self->site->name, err);
}

/* The same complaint is logged once, however long its cause lasts. */
static void complain(const duty *task, const error *err, error *last)
{
    if (strcmp(last->message, err->message) != 0)
        log_warning("the %s will try again: %s", task->name, err->message);
    *last = *err;
}

bool child_run(child *self, const duty *task, error *err)
{
    error last = {0};
    bool unreachable = false;
    for (int failures = 0; child_beat(self); failures++) {
        double began = clock_seconds();
        bool connected = connect_to_store(self, err);
        if (connected && unreachable)
            log_info("the %s has reached the database", task->name);
        unreachable = !connected;
        self->slate->reached_database = connected;
        bool done = connected && task->serve(self, err);
        store_close(&self->db);
        if (done || signals_stopping())
            break;
        if (connected && clock_seconds() > began + 2 * LONGEST_PAUSE_SECONDS) {
            failures = 0;
            last = (error){0};
        }
        bool lasting = err->kind != ERROR_SYSTEM && (!connected || self->once);
        if (lasting || (self->once && failures + 1 >= TRIES_WHEN_ONCE))
            return false;
        complain(task, err, &last);
        self->notified = false;
        child_wait(self, fmin(ldexp(FIRST_PAUSE_SECONDS, failures), LONGEST_PAUSE_SECONDS), -1,
                   err);
    }
    return true;
}
