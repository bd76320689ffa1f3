/* A command's access to a site's database, whether the daemon is up or down. */
#pragma once

#include "config/site.h"
#include "store/cluster.h"
#include "store/store.h"

typedef struct {
    site_config site;
    cluster *own; /* NULL with a [database] url */
    store db;
} session;

/* Loads the settings and connects, leaving the schema as it is. `config` may be NULL. Close the
 * session after a failure too. */
bool session_connect(session *here, const char *config, error *err);

/* The same, with the schema brought up to date and the site's id found. */
bool session_open(session *here, const char *config, error *err);

/* Runs psql, pg_dump or pg_restore on the session's database. */
bool session_run_client(const session *here, const char *const *words, error *err);

/* After a change to the surveys, within its transaction: wakes the daemons. `*up` tells whether
 * there is one. */
bool session_queue_work(session *here, bool *up, error *err);

/* Says who will do that work. */
void session_announce_work(bool up);
void session_close(session *here);
