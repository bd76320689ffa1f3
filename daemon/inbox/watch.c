#include "inbox/watch.h"

#include "files/clock.h"
#include "log/log.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#define HELPER "vadose-watch"

static const double RESTART_SECONDS = 0.2, RETRY_SECONDS = 5;

inbox_watch watch_begin(const char *folder)
{
    return (inbox_watch){.folder = folder, .pipe = -1};
}

/* Beside this program, or else on PATH. */
static void find_helper(char path[PATH_MAX])
{
    ssize_t length = readlink("/proc/self/exe", path, PATH_MAX - sizeof HELPER);
    char *slash = length > 0 ? memrchr(path, '/', (size_t)length) : NULL;
    if (slash)
        memcpy(slash + 1, HELPER, sizeof HELPER);
    if (!slash || access(path, X_OK) != 0)
        memcpy(path, HELPER, sizeof HELPER);
}

static void give_up_for_now(inbox_watch *watch, const char *cause)
{
    if (!watch->warned)
        log_warning(HELPER " cannot watch %s (%s), so it is scanned every second", watch->folder,
                    cause);
    watch->warned = true;
    watch->start_at = clock_seconds() + RETRY_SECONDS;
}

static void start_helper(inbox_watch *watch)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0) {
        give_up_for_now(watch, strerror(errno));
        return;
    }
    char path[PATH_MAX];
    find_helper(path);
    char *const words[] = {path, (char *)watch->folder, NULL};
    posix_spawn_file_actions_t files;
    posix_spawn_file_actions_init(&files);
    posix_spawn_file_actions_adddup2(&files, ends[1], STDOUT_FILENO);
    int cause = posix_spawnp(&watch->helper, path, &files, NULL, words, environ);
    posix_spawn_file_actions_destroy(&files);
    close(ends[1]);
    if (cause != 0) {
        close(ends[0]);
        give_up_for_now(watch, strerror(cause));
        return;
    }
    fcntl(ends[0], F_SETFL, O_NONBLOCK);
    watch->pipe = ends[0];
    watch->start_at = clock_seconds() + RESTART_SECONDS;
    watch->complaint[0] = '\0';
}

void watch_end(inbox_watch *watch)
{
    if (watch->pipe < 0)
        return;
    kill(watch->helper, SIGKILL);
    TEMP_FAILURE_RETRY(waitpid(watch->helper, NULL, 0));
    close(watch->pipe);
    watch->pipe = -1;
}

static bool take_news(inbox_watch *watch)
{
    char text[sizeof watch->complaint];
    bool news = false;
    ssize_t length = 0;
    while ((length = read(watch->pipe, text, sizeof text - 1)) > 0) {
        news = true;
        text[length] = '\0';
        snprintf(watch->complaint, sizeof watch->complaint, "%.*s", (int)strcspn(text, "\n"), text);
    }
    if (length < 0)
        return news;
    watch_end(watch);
    if (*watch->complaint)
        give_up_for_now(watch, watch->complaint);
    return true;
}

bool watch_prompted(inbox_watch *watch)
{
    /* A watch stays with the old folder when a link is changed or a share is mounted over it. */
    struct stat status = {0};
    bool there = stat(watch->folder, &status) == 0;
    if (status.st_dev != watch->device || status.st_ino != watch->inode)
        watch_end(watch);
    watch->device = status.st_dev;
    watch->inode = status.st_ino;

    bool prompted = watch->pipe < 0 || take_news(watch);
    if (there && watch->pipe < 0 && clock_seconds() >= watch->start_at)
        start_helper(watch);
    return prompted;
}
