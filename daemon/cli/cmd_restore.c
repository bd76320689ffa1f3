#include "cli/command.h"
#include "cli/options.h"
#include "store/schema.h"
#include "store/session.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

/* Any other command may already have made an empty schema. */
static bool clear_the_way(store *db, error *err)
{
    bool in_use = false;
    if (!schema_migrate(db, err) || !store_any(db, SQL_IN_USE, NULL, &in_use, err))
        return false;
    if (in_use)
        return FAIL(err, ERROR_INPUT,
                    "the database holds surveys, or a daemon is using it; restore into a new "
                    "state folder or an empty database");
    return store_run(db, SQL_DROP_SCHEMA, NULL, err);
}

static bool restore(session *here, const char *path, error *err)
{
    if (access(path, R_OK) != 0)
        return FAIL(err, ERROR_INPUT, "cannot read %s: %s", path, strerror(errno));
    /* With an empty name, the database comes from the environment. */
    const char *const words[] = {"pg_restore", "--single-transaction",
                                 "--no-owner", "--no-privileges",
                                 "--dbname=",  "--",
                                 path,         NULL};
    return clear_the_way(&here->db, err) && session_run_client(here, words, err) &&
           schema_migrate(&here->db, err) && store_run(&here->db, SQL_FINISH_RESTORE, NULL, err);
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {0}};
    command_operands file = {.least = 1, .most = 1};
    if (!options_parse(argc, argv, options, &file, err))
        return false;
    session here;
    bool done = session_connect(&here, config, err) && restore(&here, file.words[0], err);
    session_close(&here);
    return done;
}

const command cmd_restore = {
    "restore", "load a backup into an empty database", "[-c CONF] FILE",
    "Loads what vadose backup has saved, all or nothing. It refuses a database that holds any\n"
    "survey. Afterwards vadose run goes on where the backup ends.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n",
    run};
