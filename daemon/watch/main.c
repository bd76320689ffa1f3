/* vadose-watch FOLDER writes a line once it watches the folder, and another whenever something in
 * or below it may have changed. When folders come or go, or events were lost, it ends with status
 * 0, for its parent to start it afresh. */
#include <inotifytools/inotifytools.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/prctl.h>
#include <time.h>

/* A link gives CREATE alone, and rsync a rename. */
enum {
    CHANGES = IN_CREATE | IN_MODIFY | IN_CLOSE_WRITE | IN_ATTRIB | IN_MOVE | IN_DELETE |
              IN_DELETE_SELF | IN_MOVE_SELF,
    WATCH_LOST = IN_Q_OVERFLOW | IN_DELETE_SELF | IN_MOVE_SELF | IN_UNMOUNT | IN_IGNORED,
    GATHER_NS = 50 * 1000 * 1000,
};

static bool outdates_watches(const struct inotify_event *event)
{
    bool folder_moved = (event->mask & IN_ISDIR) && (event->mask & (IN_CREATE | IN_MOVE));
    return folder_moved || (event->mask & WATCH_LOST);
}

/* Waits for an event, and takes all that follow it closely. */
static bool await_events(void)
{
    const struct inotify_event *event = inotifytools_next_event(-1);
    if (!event)
        return false;
    nanosleep(&(struct timespec){.tv_nsec = GATHER_NS}, NULL);
    for (; event; event = inotifytools_next_events(0, 1))
        if (outdates_watches(event))
            return false;
    return true;
}

int main(int argc, char **argv)
{
    if (argc != 2 || argv[1][0] == '-') {
        fputs("usage: vadose-watch FOLDER\n\n`vadose run` starts it, to hear of new files.\n",
              stderr);
        return 2;
    }
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (!inotifytools_initialize() || !inotifytools_watch_recursively(argv[1], CHANGES)) {
        printf("%s\n", strerror(inotifytools_error()));
        return EXIT_FAILURE;
    }
    while (putchar('\n') != EOF && fflush(stdout) == 0 && await_events())
        continue;
    inotifytools_cleanup();
    return EXIT_SUCCESS;
}
