#include "cli/command.h"
#include "cli/options.h"
#include "inbox/ledger.h"
#include "store/print.h"
#include "store/session.h"

#include <limits.h>

enum { MOST_ROWS = 20 };

static const struct {
    const char *title, *sql;
    int most_rows;
} PARTS[] = {
    {"Panels", SQL_STATUS_PANELS, INT_MAX},
    {"Backlog", SQL_STATUS_BACKLOG, MOST_ROWS},
    {"Rejected files", SQL_STATUS_REJECTED, MOST_ROWS},
    {"Firing alerts", SQL_STATUS_ALERTS, INT_MAX},
    {"Alerts not yet delivered", SQL_STATUS_DELIVERIES, MOST_ROWS},
};

static bool print_parts(store *db, error *err)
{
    for (size_t i = 0; i < sizeof PARTS / sizeof *PARTS; i++) {
        PGresult *rows = store_query(db, PARTS[i].sql, VALUES(AS_INT(db->site)), err);
        if (!rows)
            return false;
        printf("\n%s: %d\n", PARTS[i].title, PQntuples(rows));
        if (PQntuples(rows) > 0)
            print_table(rows, PARTS[i].most_rows, stdout);
        PQclear(rows);
    }
    return true;
}

/* The database knows nothing of files that came while the daemon was down. */
static void print_inbox(session *here)
{
    size_t unread = 0;
    error trouble = {0};
    if (ledger_count_unread(&here->db, &here->site, &unread, &trouble))
        printf("Inbox %s: %zu not yet read\n", here->site.inbox, unread);
    else
        printf("Inbox: %s\n", trouble.message);
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {0}};
    if (!options_parse(argc, argv, options, NULL, err))
        return false;
    session here;
    bool up = false;
    bool done = session_open(&here, config, err) &&
                store_any(&here.db, SQL_DAEMONS, VALUES(AS_INT(here.db.site)), &up, err);
    if (done) {
        printf("Site %s: the daemon is %s\n", here.site.name, up ? "up" : "down");
        print_inbox(&here);
        done = print_parts(&here.db, err);
    }
    session_close(&here);
    return done;
}

const command cmd_status = {
    "status", "show panels, backlog, rejected files and firing alerts", "[-c CONF]",
    "Shows each panel's last epoch, the surveys that wait, the rejected files, and the alerts\n"
    "that are firing or not yet delivered. It is for people; scripts should use vadose sql.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n",
    run};
