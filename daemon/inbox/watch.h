/* Hears of changes in the inbox, through vadose-watch. What it says is only a prompt to scan. */
#pragma once

#include <stdbool.h>
#include <sys/types.h>

typedef struct {
    const char *folder;
    int pipe; /* readable when there is news; -1 while no helper runs */
    pid_t helper;
    dev_t device; /* with `inode`, what is watched */
    ino_t inode;
    double start_at;
    char complaint[128]; /* the helper's last words */
    bool warned;
} inbox_watch;

inbox_watch watch_begin(const char *folder);

/* Whether the inbox may have changed; always so while it cannot be watched. It never blocks. Call
 * it every second or so, since it also restarts the helper. */
bool watch_prompted(inbox_watch *watch);
void watch_end(inbox_watch *watch);
