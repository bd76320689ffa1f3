#include "cli/command.h"
#include "cli/options.h"
#include "store/schema.h"
#include "store/session.h"

#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* A backup that fails leaves the one before it whole. pg_dump syncs its file. */
static bool back_up(const session *here, const char *path, error *err)
{
    char draft[PATH_MAX];
    snprintf(draft, sizeof draft, "%s.part", path);
    const char *const words[] = {"pg_dump",
                                 "--format=custom",
                                 "--compress=1",
                                 "--schema=vadose",
                                 "--schema=vadose_store",
                                 "--file",
                                 draft,
                                 NULL};
    bool done = session_run_client(here, words, err) &&
                (rename(draft, path) == 0 ||
                 FAIL(err, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno)));
    if (!done)
        unlink(draft);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {0}};
    command_operands file = {.least = 1, .most = 1};
    if (!options_parse(argc, argv, options, &file, err))
        return false;
    session here;
    bool exists = false;
    bool done = session_connect(&here, config, err) && schema_exists(&here.db, &exists, err) &&
                (exists || FAIL(err, ERROR_INPUT, "the database holds nothing of vadose's yet")) &&
                back_up(&here, file.words[0], err);
    session_close(&here);
    return done;
}

const command cmd_backup = {
    "backup", "save the database to a file", "[-c CONF] FILE",
    "Saves the picks, results, memory and alerts of every site in the database, as they are at\n"
    "one instant. The daemon may be up. The HDF5 files in STATE/archive are not included.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n",
    run};
