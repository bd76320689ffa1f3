#include "store/programs.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { HANDED_DESCRIPTOR = 9, OLDEST_VERSION = 15, NEWEST_VERSION = 40, EXIT_NOT_RUN = 127 };
enum { NAP_NS = 10 * 1000 * 1000 };

static bool found_in_debian(const char *name, int version, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "/usr/lib/postgresql/%d/bin/%s", version, name);
    return access(path, X_OK) == 0;
}

static bool find_program(const char *name, int version, char path[PATH_MAX], error *err)
{
    if (found_in_debian(name, version, path))
        return true;
    for (version = NEWEST_VERSION; version >= OLDEST_VERSION; version--)
        if (found_in_debian(name, version, path))
            return true;
    snprintf(path, PATH_MAX, "%s/%s", POSTGRES_BINDIR, name);
    return access(path, X_OK) == 0 ||
           FAIL(err, ERROR_SYSTEM,
                "cannot find PostgreSQL's program %s; install the package postgresql", name);
}

static bool detach_streams(int log)
{
    int nothing = open("/dev/null", O_RDONLY | O_CLOEXEC);
    return nothing >= 0 && dup2(nothing, STDIN_FILENO) >= 0 && dup2(log, STDOUT_FILENO) >= 0 &&
           dup2(log, STDERR_FILENO) >= 0 && setsid() >= 0 && chdir("/") == 0;
}

static bool hand_over(int folder)
{
    /* Opened anew, so that the program does not share our lock on it. */
    int own = openat(folder, ".", O_RDONLY | O_DIRECTORY);
    return own >= 0 && dup2(own, HANDED_DESCRIPTOR) >= 0;
}

/* A server that kept a pipe of our caller's would keep that caller waiting. */
static void close_others(bool handed)
{
    for (int file = STDERR_FILENO + 1; file < HANDED_DESCRIPTOR + !handed; file++)
        close(file);
    closefrom(HANDED_DESCRIPTOR + 1);
}

static bool prepare(const program_call *call)
{
    if (call->log >= 0 && !detach_streams(call->log))
        return false;
    if (call->folder >= 0 && !hand_over(call->folder))
        return false;
    if (call->log >= 0)
        close_others(call->folder >= 0);
    if (call->user &&
        (setgroups(0, NULL) != 0 || setgid(call->group) != 0 || setuid(call->user) != 0))
        return false;
    signal(SIGPIPE, SIG_DFL);
    signal(SIGINT, SIG_DFL);
    return call->outlives_us || prctl(PR_SET_PDEATHSIG, SIGKILL) == 0;
}

pid_t program_start(const program_call *call, error *err)
{
    char path[PATH_MAX];
    if (!find_program(call->words[0], call->version, path, err))
        return -1;
    /* PostgreSQL finds its other files from the first word. */
    enum { MOST_WORDS = 16 };
    const char *words[MOST_WORDS + 1] = {path};
    for (int i = 1; i < MOST_WORDS && call->words[i]; i++)
        words[i] = call->words[i];

    pid_t child = fork();
    if (child < 0)
        error_set(err, ERROR_SYSTEM, "cannot start %s: %s", path, strerror(errno));
    if (child != 0)
        return child;
    if (prepare(call))
        execve(path, (char *const *)words, call->environment ? call->environment : environ);
    dprintf(STDERR_FILENO, "FATAL: cannot run %s: %s\n", path, strerror(errno));
    _exit(EXIT_NOT_RUN);
}

void program_nap(void)
{
    nanosleep(&(struct timespec){.tv_nsec = NAP_NS}, NULL);
}

bool program_run(const program_call *call, error *err)
{
    pid_t child = program_start(call, err);
    if (child < 0)
        return false;
    int status = -1;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return status == 0 || FAIL(err, ERROR_SYSTEM, "%s failed", call->words[0]);
}
