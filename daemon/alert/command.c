/* Runs the user's program with no shell. The notice goes to its standard input as JSON, and never
 * into its arguments. */
#include "alert/channels.h"
#include "files/clock.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { MOST_WORDS = 64, POLL_NS = 10 * 1000 * 1000 };

typedef struct {
    char text[PATH_MAX];
    char *words[MOST_WORDS + 1];
} command_line;

static bool is_set(const notify_options *options)
{
    return options->command;
}

/* Copies one word without its quotes. Returns what follows it, or NULL if a quote stays open. */
static const char *copy_word(const char *text, char **end)
{
    char quote = 0;
    for (; *text && (quote || !isblank((unsigned char)*text)); text++) {
        if (*text == quote)
            quote = 0;
        else if (!quote && (*text == '"' || *text == '\''))
            quote = *text;
        else
            *(*end)++ = *text;
    }
    *(*end)++ = '\0';
    return quote ? NULL : text;
}

/* The quotes around a whole value are gone by now, so a lone path may hold blanks. */
static bool is_one_path(const notify_options *options)
{
    char path[2 * PATH_MAX];
    const char *command = options->command;
    snprintf(path, sizeof path, "%s/%s", *command == '/' ? "" : options->folder, command);
    return strchr(command, '/') && access(path, X_OK) == 0;
}

static bool split(const notify_options *options, command_line *line, error *err)
{
    const char *text = options->command;
    if (snprintf(line->text, sizeof line->text, "%s", text) >= (int)sizeof line->text)
        return FAIL(err, ERROR_SETTINGS, "command is too long");
    size_t count = 0;
    if (is_one_path(options)) {
        line->words[count++] = line->text;
        text = "";
    }
    for (char *end = line->text; *(text += strspn(text, " \t"));) {
        if (count == MOST_WORDS)
            return FAIL(err, ERROR_SETTINGS, "command has more than %d words", MOST_WORDS);
        line->words[count++] = end;
        text = copy_word(text, &end);
        if (!text)
            return FAIL(err, ERROR_SETTINGS, "command has a quote that is not closed");
    }
    line->words[count] = NULL;
    return count > 0 || FAIL(err, ERROR_SETTINGS, "command names no program");
}

static bool check(const notify_options *options, error *err)
{
    command_line line;
    return !options->command || split(options, &line, err);
}

/* A file in memory: unlike a pipe it cannot block us, or raise SIGPIPE. */
static int open_input(const alert_notice *notice, error *err)
{
    char *json = alert_notice_json(notice);
    int input = json ? memfd_create("alert", MFD_CLOEXEC) : -1;
    if (input >= 0 && (dprintf(input, "%s\n", json) < 0 || lseek(input, 0, SEEK_SET) != 0)) {
        close(input);
        input = -1;
    }
    if (input < 0)
        error_set(err, ERROR_SYSTEM, "cannot prepare the command's input: %s", strerror(errno));
    free(json);
    return input;
}

/* Its output is discarded, since it may repeat a secret. It leads a process group, so that a
 * time-out ends its children too. */
static bool start(const command_line *line, const char *folder, int input, pid_t *child, error *err)
{
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, input, STDIN_FILENO);
    posix_spawn_file_actions_addopen(&files, STDOUT_FILENO, "/dev/null", O_WRONLY, 0);
    posix_spawn_file_actions_adddup2(&files, STDOUT_FILENO, STDERR_FILENO);
    posix_spawn_file_actions_addclosefrom_np(&files, STDERR_FILENO + 1);
    posix_spawn_file_actions_addchdir_np(&files, folder);
    posix_spawnattr_t traits;
    sigset_t signals;
    posix_spawnattr_init(&traits);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&traits, &signals);
    sigfillset(&signals);
    posix_spawnattr_setsigdefault(&traits, &signals);
    posix_spawnattr_setflags(&traits, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                          POSIX_SPAWN_SETSIGDEF);
    int cause = posix_spawnp(child, line->words[0], &files, &traits, line->words, environ);
    posix_spawnattr_destroy(&traits);
    posix_spawn_file_actions_destroy(&files);
    return cause == 0 || FAIL(err, ERROR_SYSTEM, "cannot start the command: %s", strerror(cause));
}

static bool judge(int status, error *err)
{
    if (WIFSIGNALED(status))
        return FAIL(err, ERROR_SYSTEM, "the command was ended by signal %d", WTERMSIG(status));
    return WEXITSTATUS(status) == 0 ||
           FAIL(err, ERROR_SYSTEM, "the command ended with status %d", WEXITSTATUS(status));
}

static bool await(pid_t child, double timeout_seconds, const progress *watcher, error *err)
{
    int status;
    for (double deadline = clock_seconds() + timeout_seconds;;) {
        pid_t ended = waitpid(child, &status, WNOHANG);
        if (ended == child)
            return judge(status, err);
        if (ended < 0)
            return FAIL(err, ERROR_SYSTEM, "cannot wait for the command: %s", strerror(errno));
        if (clock_seconds() > deadline) {
            error_set(err, ERROR_SYSTEM, "the command did not end within %g s", timeout_seconds);
            break;
        }
        if (!progress_report(watcher, "delivery", 0, err))
            break;
        nanosleep(&(struct timespec){.tv_nsec = POLL_NS}, NULL);
    }
    kill(-child, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(child, &status, 0));
    return false;
}

static bool send_notice(const notify_options *options, const alert_notice *notice,
                        const progress *watcher, error *err)
{
    command_line line;
    int input = split(options, &line, err) ? open_input(notice, err) : -1;
    if (input < 0)
        return false;
    pid_t child;
    bool started = start(&line, options->folder, input, &child, err);
    close(input);
    return started && await(child, options->timeout_seconds, watcher, err);
}

const alert_channel command_channel = {"command", is_set, send_notice, check};
