#include "service/service.h"

#include "files/durable.h"
#include "log/log.h"
#include "service/crew.h"
#include "service/signals.h"
#include "store/cluster.h"

#include <poll.h>
#include <string.h>
#include <systemd/sd-daemon.h>

enum { TICK_MS = 250 };

/* Alerts must go out even while the inbox is on a share that is away. */
static void take_settings(const site_config *site)
{
    error err = {0};
    if (!durable_make_folder(site->inbox, &err))
        log_warning("%s", err.message);
    if (*site->warnings.text)
        log_warning("%s", site->warnings.text);
    log_info("site %s: watching %s, with the method %s", site->name, site->inbox,
             site->method->name);
    sd_notifyf(0, "READY=1\nSTATUS=Watching %s", site->inbox);
}

static bool same_text(const char *one, const char *other)
{
    return one && other ? strcmp(one, other) == 0 : one == other;
}

static bool load_again(const site_config *old, site_config *site, error *err)
{
    if (!site_load(old->path, SITE_REQUIRED, site, err))
        return false;
    bool movable = same_text(site->state, old->state) && same_text(site->name, old->name) &&
                   !site->database_url == !old->database_url;
    if (movable)
        return true;
    site_free(site);
    return FAIL(err, ERROR_SETTINGS,
                "a new [site] name or state, or another kind of database, needs a restart");
}

static void reload(site_config *site, crew *team)
{
    site_config fresh;
    error err = {0};
    sd_notify(0, "RELOADING=1");
    if (!load_again(site, &fresh, &err)) {
        log_error("the old settings are kept: %s", err.message);
        sd_notify(0, "READY=1\nSTATUS=The new settings are bad, and the old ones are kept");
        return;
    }
    crew_dismiss(team);
    site_free(site);
    *site = fresh;
    if (site->database_url)
        team->address = site->database_url;
    log_info("the settings are reloaded");
    take_settings(site);
}

static void tend_cluster(cluster *own)
{
    error err = {0};
    if (own && !cluster_tend(own, &err))
        log_error("%s", err.message);
}

static bool supervise(site_config *site, cluster *own, crew *team, error *err)
{
    struct pollfd signals = {.fd = signals_descriptor(), .events = POLLIN};
    take_settings(site);
    while (!signals_stopping()) {
        if (signals_take_reload())
            reload(site, team);
        if (!crew_tend(team, err))
            return false;
        if (crew_is_finished(team))
            return true;
        tend_cluster(own);
        if (crew_is_alive(team))
            sd_notify(0, "WATCHDOG=1");
        poll(&signals, 1, TICK_MS);
        signals_drain();
    }
    log_info("stopping");
    return true;
}

/* Recovery after a power cut can take longer than systemd waits by itself. */
static bool keep_starting(void *context, const char *step, double fraction)
{
    (void)context, (void)fraction;
    sd_notifyf(0, "EXTEND_TIMEOUT_USEC=30000000\nSTATUS=%s", step);
    return !signals_stopping();
}

bool service_run(site_config *site, bool once, error *err)
{
    /* Made before the cluster, which takes a while, so that files can be dropped at once. */
    error later;
    durable_make_folder(site->inbox, &later);
    if (!signals_catch(err))
        return false;
    const progress watcher = {keep_starting, NULL};
    cluster *own = site->database_url ? NULL : cluster_open(site->state, &watcher, err);
    if (!site->database_url && !own)
        return err->kind == ERROR_CANCELLED;
    crew team;
    bool done =
        crew_begin(&team, site, own ? cluster_address(own) : site->database_url, once, err) &&
        supervise(site, own, &team, err);
    sd_notify(0, "STOPPING=1");
    crew_end(&team);
    cluster_close(own);
    return done;
}
