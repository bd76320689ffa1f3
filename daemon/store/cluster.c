/* Two locks order the processes. A shared one on the cluster's folder says "in use", and one on
 * the state folder is held by whoever is starting the server. */
#include "store/cluster.h"

#include "files/clock.h"
#include "store/cluster_files.h"

#include <errno.h>
#include <fcntl.h>
#include <libpq-fe.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/wait.h>
#include <unistd.h>

/* The processes of a killed server need a moment to leave, and until then a new one gives up. */
enum { MOST_LAUNCHES = 8 };
static const double RELAUNCH_SECONDS = 0.5, STOP_SECONDS = 3, START_SECONDS = 900;

struct cluster {
    cluster_files files;
    int state;
    pid_t child; /* the server, if we started it */
    int launches;
    double launched_at;
    char address[192];
};

static bool take_lock(int folder, int kind, const progress *watcher, error *err)
{
    while (flock(folder, kind | LOCK_NB) != 0) {
        if (errno != EWOULDBLOCK && errno != EINTR)
            return FAIL(err, ERROR_SYSTEM, "cannot lock the state folder: %s", strerror(errno));
        if (!progress_report(watcher, "waiting for the database", 0, err))
            return false;
        program_nap();
    }
    return true;
}

static bool server_lives(cluster *own)
{
    if (own->child > 0 && waitpid(own->child, NULL, WNOHANG) != 0)
        own->child = 0;
    return own->child > 0 || cluster_files_server(&own->files) != 0;
}

/* The ping finds a server in another container, whose process we cannot see. */
static bool launch_if_down(cluster *own, error *err)
{
    if (server_lives(own) || clock_seconds() < own->launched_at + RELAUNCH_SECONDS ||
        PQping(own->address) != PQPING_NO_RESPONSE)
        return true;
    own->launches++;
    own->launched_at = clock_seconds();
    own->child = cluster_files_launch(&own->files, err);
    return own->child > 0;
}

static bool bring_up(cluster *own, const progress *watcher, error *err)
{
    double deadline = clock_seconds() + START_SECONDS;
    while (PQping(own->address) != PQPING_OK) {
        if (clock_seconds() > deadline || (own->launches >= MOST_LAUNCHES && !server_lives(own)))
            return cluster_files_blame(&own->files, "start", err);
        if (!launch_if_down(own, err) || !progress_report(watcher, "starting the database", 0, err))
            return false;
        program_nap();
    }
    own->launches = 0;
    return true;
}

static bool join(cluster *own, const char *state, const progress *watcher, error *err)
{
    if (!cluster_files_open(state, &own->files, err))
        return false;
    own->state = open(state, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    if (own->state < 0)
        return FAIL(err, ERROR_SYSTEM, "cannot open %s: %s", state, strerror(errno));
    /* All is spelled out, so that no PG variable of the user's leads elsewhere. */
    snprintf(own->address, sizeof own->address,
             "host=/proc/self/fd/%d hostaddr='' port=5432 user=vadose dbname=postgres "
             "connect_timeout=2",
             own->files.folder);
    if (!take_lock(own->files.folder, LOCK_SH, watcher, err) ||
        !take_lock(own->state, LOCK_EX, watcher, err))
        return false;
    bool up = cluster_files_create(&own->files, watcher, err) && bring_up(own, watcher, err);
    flock(own->state, LOCK_UN);
    return up;
}

cluster *cluster_open(const char *state, const progress *watcher, error *err)
{
    cluster *own = calloc(1, sizeof *own);
    if (!own) {
        error_set(err, ERROR_SYSTEM, "out of memory");
        return NULL;
    }
    own->state = -1;
    if (join(own, state, watcher, err))
        return own;
    cluster_close(own);
    return NULL;
}

bool cluster_tend(cluster *own, error *err)
{
    enum { STEADY_SECONDS = 10 };
    bool steady = clock_seconds() > own->launched_at + STEADY_SECONDS;
    if (server_lives(own)) {
        own->launches = steady ? 0 : own->launches;
        return true;
    }
    bool failing = own->launches >= MOST_LAUNCHES;
    if ((failing && !steady) || flock(own->state, LOCK_EX | LOCK_NB) != 0)
        return true;
    bool launched = launch_if_down(own, err);
    /* Others know of a server by its lock file, so ours stays until that is written. */
    double deadline = clock_seconds() + RELAUNCH_SECONDS;
    while (server_lives(own) && !cluster_files_server(&own->files) && clock_seconds() < deadline)
        program_nap();
    flock(own->state, LOCK_UN);
    return launched && (!failing || cluster_files_blame(&own->files, "start", err));
}

const char *cluster_address(const cluster *own)
{
    return own->address;
}

int cluster_folder(const cluster *own)
{
    return own->files.folder;
}

static void stop_server(cluster *own)
{
    if (!server_lives(own))
        return;
    pid_t server = own->child > 0 ? own->child : cluster_files_server(&own->files);
    if (server <= 0 || kill(server, SIGINT) != 0)
        return;
    /* A slower shutdown ends by itself. */
    double deadline = clock_seconds() + STOP_SECONDS;
    while (server_lives(own) && clock_seconds() < deadline)
        program_nap();
}

void cluster_close(cluster *own)
{
    if (!own)
        return;
    if (own->files.folder >= 0) {
        if (flock(own->files.folder, LOCK_EX | LOCK_NB) == 0)
            stop_server(own);
        flock(own->files.folder, LOCK_UN);
        close(own->files.folder);
    }
    if (own->state >= 0)
        close(own->state);
    free(own);
}
