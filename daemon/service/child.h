/* The daemon's work is done by child processes: the reader records the inbox's files, the worker
 * turns surveys into epochs, the courier delivers alerts, the reporter writes the report, and the
 * host runs the web server. They speak to each other through the database, so any of them may be
 * killed at any instant. */
#pragma once

#include "config/site.h"
#include "store/store.h"

#include <stdatomic.h>

enum { JOB_SIZE = 65, MOST_STRIKES = 3 };

/* Memory that a child shares with the supervisor, and that outlives the child. */
typedef struct {
    atomic_ulong beats;     /* rises while it makes progress */
    char job[JOB_SIZE];     /* what would be to blame if it died now */
    char suspect[JOB_SIZE]; /* what was to blame the last `strikes` times */
    int strikes;
    char fate[96];         /* such as "crashed (Segmentation fault)" */
    bool reached_database; /* at its last try */
    error failure;         /* why it ended with a status other than 0 */
} child_slate;

typedef struct {
    const site_config *site;
    const char *address;
    bool once; /* end when there is no more to do */
    child_slate *slate;
    /* By clock_seconds(). The reader holds the worker back while files pour in, since an epoch
     * begun before an earlier one is recorded would have to be replayed. */
    _Atomic double *hold_until;
    store db;
    bool notified; /* the database has told of work; whoever acts on it clears it */
    void *context; /* the duty's own, from its `run` to its `serve` */
} child;

typedef struct {
    const char *name;
    /* Runs on one connection, until the child is to stop or something fails. */
    bool (*serve)(child *self, error *err);
    /* If it is set, it is called in place of child_run(), for what outlasts a connection. */
    bool (*run)(child *self, error *err);
    bool optional; /* the daemon does not fail with it */
} duty;

extern const duty reader_duty, worker_duty, courier_duty, reporter_duty, host_duty;

/* Serves, connecting again after each failure that may pass. */
bool child_run(child *self, const duty *task, error *err);

/* Shows the supervisor that the child lives. False when it is to stop. */
bool child_beat(child *self);

/* A watcher that beats. */
progress child_watcher(child *self);

/* Returns early on a signal, a notification, or input on `descriptor`, which may be -1. Fails if
 * the connection is lost. */
bool child_wait(child *self, double seconds, int descriptor, error *err);

/* Brackets work that the input could crash or hang. If it has done so too often, child_begin_job
 * fails with ERROR_INPUT. */
bool child_begin_job(child *self, const char *job, error *err);
void child_end_job(child *self);

/* The database's advisory locks. A lock ends with the connection. */
bool child_try_lock(child *self, const char *kind, int64_t id, bool *taken, error *err);
bool child_unlock(child *self, const char *kind, int64_t id, error *err);
