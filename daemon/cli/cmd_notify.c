#include "cli/command.h"
#include "cli/options.h"
#include "config/site.h"

#include <stdio.h>
#include <time.h>
#include <unistd.h>

static bool send_tests(const site_config *site, error *err)
{
    char id[64];
    snprintf(id, sizeof id, "test-%lld-%d", (long long)time(NULL), (int)getpid());
    const alert_notice notice = {
        .id = id,
        .site = site->name,
        .acquired_at = time(NULL),
        .change = {"test", NULL, true, NAN, "this is a test of delivery, and nothing is wrong"}};
    int tried = 0;
    int failed = 0;
    for (const alert_channel *const *each = alert_channels; *each; each++) {
        if (!(*each)->is_set(&site->notify))
            continue;
        bool sent = (*each)->send(&site->notify, &notice, NULL, err);
        printf("%s: %s%s\n", (*each)->name, sent ? "sent" : "failed: ", sent ? "" : err->message);
        fflush(stdout);
        tried++;
        failed += !sent;
    }
    if (tried == 0)
        return FAIL(err, ERROR_SETTINGS, "%s: [notify] sets no webhook, smtp or command",
                    site->path);
    return failed == 0 || FAIL(err, ERROR_SYSTEM, "%d of %d deliveries failed", failed, tried);
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL;
    bool test = false;
    const command_option options[] = {OPTION_CONFIG(&config), {"test", .flag = &test}, {0}};
    if (!options_parse(argc, argv, options, NULL, err))
        return false;
    if (!test)
        return FAIL(err, ERROR_SETTINGS, "give --test to send a test alert");
    site_config site;
    if (!site_load(config, SITE_REQUIRED, &site, err))
        return false;
    bool done = send_tests(&site, err);
    site_free(&site);
    return done;
}

const command cmd_notify = {
    "notify",
    "send a test alert by each channel of [notify]",
    "[-c CONF] --test",
    "Sends an alert named 'test' by the webhook, the mail server and the command of [notify], and\n"
    "prints how each went. It needs no daemon and no database, and records nothing.\n"
    "\n"
    "  -c, --config CONF  the settings (default: ./site.conf)\n"
    "      --test         send the test alert\n",
    run,
};
