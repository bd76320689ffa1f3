/* Runs PostgreSQL's own programs. */
#pragma once

#include "core/error.h"

#include <limits.h>
#include <sys/types.h>

/* Where a program finds the folder that it is handed. By way of a descriptor it needs no right to
 * the folders above, and the path is short enough for a socket. */
#define HANDED_FOLDER "/proc/self/fd/9"

typedef struct {
    const char *const *words; /* the program's name, its arguments, and NULL */
    int version;              /* the major version to prefer, or 0 for the newest */
    char *const *environment; /* NULL for our own */
    int folder;               /* becomes HANDED_FOLDER; -1 for none */
    int log;                  /* takes its output; -1 to leave it our streams */
    uid_t user;               /* with `group`, whom root runs it as; 0 to stay who we are */
    gid_t group;
    bool outlives_us;
} program_call;

/* Returns its process id, or -1. */
pid_t program_start(const program_call *call, error *err);

/* The pause in a loop that waits for one. */
void program_nap(void);

/* Waits for its end. Any exit status but 0 is a failure. */
bool program_run(const program_call *call, error *err);
