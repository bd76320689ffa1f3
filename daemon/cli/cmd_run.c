#include "cli/command.h"
#include "cli/options.h"
#include "service/service.h"

#include <stddef.h>

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    bool once = false;
    const command_option options[] = {OPTION_CONFIG(&config), {"once", .flag = &once}, {0}};
    site_config site;
    if (!options_parse(argc, argv, options, NULL, err) ||
        !site_load(config, SITE_REQUIRED, &site, err))
        return false;
    bool done = service_run(&site, once, err);
    site_free(&site);
    return done;
}

const command cmd_run = {
    "run", "watch the inbox, and keep the site's history in PostgreSQL", "[-c CONF] [--once]",
    "Inverts each survey that arrives in the inbox, stores the results and sends alerts.\n"
    "SIGHUP reloads the settings. SIGTERM and Ctrl-C stop it, and lose nothing.\n"
    "\n"
    "  -c, --config CONF  the site's settings (./site.conf)\n"
    "      --once         work through the inbox and exit, with 0 even if files were rejected\n",
    run};
