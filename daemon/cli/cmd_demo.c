#include "cli/command.h"
#include "cli/options.h"
#include "log/log.h"
#include "report/report.h"
#include "service/service.h"
#include "service/signals.h"
#include "simulate/simulation.h"
#include "store/print.h"
#include "store/session.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool make_temporary(char folder[PATH_MAX], error *err)
{
    const char *parent = getenv("TMPDIR");
    snprintf(folder, PATH_MAX, "%s/vadose-demo-XXXXXX", parent && *parent ? parent : "/tmp");
    return mkdtemp(folder) ||
           FAIL(err, ERROR_SYSTEM, "cannot make the folder %s: %s", folder, strerror(errno));
}

static bool show(session *here, const char *title, const char *sql, error *err)
{
    PGresult *rows = store_query(&here->db, sql, VALUES(AS_INT(here->db.site)), err);
    if (!rows)
        return false;
    bool any = PQntuples(rows) > 0;
    if (any) {
        printf("\n%s\n", title);
        print_table(rows, INT_MAX, stdout);
    }
    PQclear(rows);
    return any || FAIL(err, ERROR_NUMERIC, "the ground dried, but no alert fired; see %s",
                       here->site.state);
}

/* As one word for the shell. */
static void print_word(const char *word)
{
    bool plain = !word[strspn(word, "/._-0123456789abcdefghijklmnopqrstuvwxyz"
                                    "ABCDEFGHIJKLMNOPQRSTUVWXYZ")];
    fputs(plain ? "" : "'", stdout);
    for (; *word; word++)
        if (*word == '\'')
            fputs("'\\''", stdout);
        else
            putchar(*word);
    fputs(plain ? "" : "'", stdout);
}

static void suggest_query(const site_config *site)
{
    puts(
        "\nTry next: at each depth, how likely is it that the ground has dried by 0.01 or more?\n");
    print_word(program_invocation_name);
    fputs(" sql -c ", stdout);
    print_word(site->path);
    printf(" \"\n%s\"\n", SQL_DEMO_NEXT);
}

static void point_to_report(const site_config *site)
{
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", site->state, REPORT_FILE);
    if (access(path, R_OK) == 0)
        printf("\nTo see the ground dry, open this page in a browser:\n\n%s\n", path);
}

static bool play(const char *config, error *err)
{
    session here;
    log_info("starting PostgreSQL");
    bool done = session_open(&here, config, err) && service_run(&here.site, true, err) &&
                (!signals_stopping() || FAIL(err, ERROR_CANCELLED, "stopped")) &&
                show(&here, "A zone's history, in m3/m3:", SQL_DEMO_HISTORY, err) &&
                show(&here, "Alerts:", SQL_DEMO_ALERTS, err);
    if (done) {
        suggest_query(&here.site);
        point_to_report(&here.site);
    }
    session_close(&here);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    command_operands given = {.most = 1};
    char temporary[PATH_MAX], config[PATH_MAX + sizeof "/site.conf"];
    if (!options_parse(argc, argv, (const command_option[]){{0}}, &given, err) ||
        (given.count == 0 && !make_temporary(temporary, err)))
        return false;
    const char *folder = given.count ? given.words[0] : temporary;
    const simulation plan = simulation_default(false);
    log_info("simulating %ld radar surveys of drying ground, in %s", plan.epochs, folder);
    snprintf(config, sizeof config, "%s/site.conf", folder);
    return simulation_write(folder, &plan, err) && play(config, err);
}

const command cmd_demo = {
    "demo", "simulate a drying site and run the daemon on it", "[DIR]",
    "Simulates a drying site in DIR, or in a new temporary folder, and feeds its surveys to the\n"
    "daemon. Then it shows a zone's history and the alerts, and names the report page. The\n"
    "site is left for you to query.\n",
    run};
