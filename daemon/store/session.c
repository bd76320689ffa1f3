#include "store/session.h"

#include "store/programs.h"
#include "store/schema.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

bool session_connect(session *here, const char *config, error *err)
{
    *here = (session){0};
    /* A closed pipe must not keep us from stopping the cluster. */
    signal(SIGPIPE, SIG_IGN);
    if (!site_load(config, SITE_REQUIRED, &here->site, err))
        return false;
    if (here->site.database_url)
        return store_connect(&here->db, here->site.database_url, err);
    here->own = cluster_open(here->site.state, NULL, err);
    return here->own && store_connect(&here->db, cluster_address(here->own), err);
}

bool session_open(session *here, const char *config, error *err)
{
    return session_connect(here, config, err) && schema_migrate(&here->db, err) &&
           store_join_site(&here->db, here->site.name, err);
}

/* Unlike its arguments, a process's environment is hidden from other users. */
static bool export_connection(const session *here, error *err)
{
    PQconninfoOption *options = PQconninfo(here->db.connection);
    bool done = options != NULL;
    for (const PQconninfoOption *option = options; done && option->keyword; option++)
        if (option->envvar && option->val && *option->val)
            done = setenv(option->envvar, option->val, true) == 0;
        else if (option->envvar)
            unsetenv(option->envvar);
    PQconninfoFree(options);
    return (done && (!here->own || setenv("PGHOST", HANDED_FOLDER, true) == 0)) || FAIL_MEMORY(err);
}

bool session_run_client(const session *here, const char *const *words, error *err)
{
    enum { VERSION_UNIT = 10000 };
    const program_call call = {.words = words,
                               .version = PQserverVersion(here->db.connection) / VERSION_UNIT,
                               .folder = here->own ? cluster_folder(here->own) : -1,
                               .log = -1};
    signal(SIGINT, SIG_IGN); /* it is meant for the client */
    return export_connection(here, err) && program_run(&call, err);
}

bool session_queue_work(session *here, bool *up, error *err)
{
    const store_value *site = VALUES(AS_INT(here->db.site));
    return store_run(&here->db, SQL_QUEUE_WORK, site, err) &&
           store_any(&here->db, SQL_DAEMONS, site, up, err);
}

void session_announce_work(bool up)
{
    puts(up ? "The daemon is replaying the history; vadose status shows how far it is."
            : "No daemon is up. The next vadose run replays the history.");
}

void session_close(session *here)
{
    store_close(&here->db);
    cluster_close(here->own);
    site_free(&here->site);
}
