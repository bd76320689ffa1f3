#include "cli/command.h"
#include "cli/options.h"
#include "store/print.h"
#include "store/schema.h"
#include "store/session.h"

/* A new database gets its views. Any other is left alone, so that a role that may only read can
 * use this command, and so can whoever must look into a schema of another version. */
static bool furnish(store *db, error *err)
{
    bool exists = false;
    error ignored;
    if (!schema_exists(db, &exists, err))
        return false;
    if (!exists)
        schema_migrate(db, &ignored);
    return true;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    const command_option options[] = {OPTION_CONFIG(&config), {0}};
    command_operands query = {.most = 1};
    if (!options_parse(argc, argv, options, &query, err))
        return false;
    session here;
    bool done = session_connect(&here, config, err) && furnish(&here.db, err);
    if (done && query.count == 0)
        done = session_run_client(&here, (const char *const[]){"psql", NULL}, err);
    else if (done)
        done = store_run(&here.db, SQL_SET_UP_USER, NULL, err) &&
               print_csv(&here.db, query.words[0], stdout, err);
    session_close(&here);
    return done;
}

const command cmd_sql = {
    "sql", "query the site's database", "[-c CONF] [QUERY]",
    "Prints the result as CSV with a header. With no query it opens psql. The daemon may be up\n"
    "or down. The views are in the schema vadose: epochs, moisture_history, zone_history,\n"
    "parameter_history, alerts, surveys, drying_rates, archives and deliveries.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n"
    "\n"
    "  vadose sql 'SELECT acquired_at, zone, theta_mean FROM vadose.zone_history ORDER BY 1'\n",
    run};
