#include "cli/command.h"
#include "cli/options.h"
#include "store/session.h"

static bool reprocess(session *here, const char *panel_name, error *err)
{
    store *db = &here->db;
    bool up = false, any = false;
    bool done =
        store_begin(db, err) &&
        store_any(db, SQL_REPROCESS, VALUES(AS_INT(db->site), AS_TEXT(panel_name)), &any, err) &&
        (any || !panel_name || FAIL(err, ERROR_INPUT, "the site has no panel '%s'", panel_name)) &&
        session_queue_work(here, &up, err);
    if (!store_end(db, done, err))
        return false;
    session_announce_work(up);
    return true;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL, *panel_name = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {"panel", .text = &panel_name}, {0}};
    if (!options_parse(argc, argv, options, NULL, err))
        return false;
    session here;
    bool done = session_open(&here, config, err) && reprocess(&here, panel_name, err);
    session_close(&here);
    return done;
}

const command cmd_reprocess = {
    "reprocess", "compute the history again", "[-c CONF] [--panel NAME]",
    "Has the daemon read the inbox again and replay every epoch, trying rejected surveys afresh.\n"
    "A survey whose file is gone is replayed from its stored picks. Readers see the old history\n"
    "until the new one is whole. Changed settings need no such command.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n"
    "      --panel NAME   replay only this panel\n",
    run};
