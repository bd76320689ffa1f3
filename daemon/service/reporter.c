/* The child that keeps STATE/report.html up to date. Nothing waits for it, and it gives way to the
 * others, so no failure and no size of the page can hold up an epoch. */
#include "files/clock.h"
#include "files/durable.h"
#include "log/log.h"
#include "report/report.h"
#include "service/child.h"

#include <limits.h>
#include <string.h>
#include <sys/resource.h>

static const double IDLE_SECONDS = 1, RETRY_SECONDS = 10, LONGEST_REST_SECONDS = 30;

/* After a page it rests for so many times the processor time that the page took. */
enum { REST_FACTOR = 20, MORE_NICENESS = 10 };

typedef struct {
    child *self;
    report_writer writer;
    int64_t shown_stamp;
    bool up_to_date;
    double rest_until;
    error trouble; /* the last that was logged */
} reporter;

static void complain(reporter *state, const char *what, const error *cause)
{
    if (strcmp(state->trouble.message, cause->message) != 0)
        log_warning("the report %s: %s", what, cause->message);
    state->trouble = *cause;
}

static void refresh(reporter *state)
{
    child *self = state->self;
    report_writer *writer = &state->writer;
    clock_t began = clock();
    error cause = {0};
    bool written = durable_make_folder(self->site->state, &cause) &&
                   report_site(writer, &self->db, self->site, &cause);
    if (!written && cause.kind != ERROR_CANCELLED)
        complain(state, "is not refreshed", &cause);
    else if (written && writer->unreadable > 0)
        complain(state, "lacks an epoch", &writer->first_unreadable);
    else
        state->trouble = (error){0};
    state->up_to_date = written;
    double rest = REST_FACTOR * (double)(clock() - began) / CLOCKS_PER_SEC;
    state->rest_until =
        clock_seconds() + (written ? fmin(rest, LONGEST_REST_SECONDS) : RETRY_SECONDS);
}

static bool follow(reporter *state, error *err)
{
    child *self = state->self;
    while (child_beat(self)) {
        self->notified = false;
        int64_t stamp = 0;
        if (!store_integer(&self->db, SQL_SITE_STAMP, VALUES(AS_INT(self->db.site)), &stamp, err))
            return false;
        if ((!state->up_to_date || stamp != state->shown_stamp) &&
            clock_seconds() >= state->rest_until) {
            state->shown_stamp = stamp;
            refresh(state);
        }
        if (self->once)
            break;
        if (!child_wait(self, IDLE_SECONDS, -1, err))
            return false;
    }
    return true;
}

static bool serve(child *self, error *err)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", self->site->state, REPORT_FILE);
    const progress watcher = child_watcher(self);
    reporter state = {self, {path, .watcher = &watcher, .in_daemon = true}, .up_to_date = false};
    bool done = follow(&state, err);
    report_writer_free(&state.writer);
    return done;
}

static bool run(child *self, error *err)
{
    if (!self->once)
        setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + MORE_NICENESS);
    return child_run(self, &reporter_duty, err);
}

const duty reporter_duty = {"reporter", serve, run, .optional = true};
