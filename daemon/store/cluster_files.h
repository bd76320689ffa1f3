/* The files of the daemon's own cluster. STATE/postgres holds the socket, the log and `data`. */
#pragma once

#include "core/progress.h"
#include "store/programs.h"

typedef struct {
    char path[PATH_MAX];
    int folder;
    uid_t user; /* with `group`, whom root runs the server as; 0 if we are not root */
    gid_t group;
} cluster_files;

/* Makes the folder if need be. The caller closes `folder`. */
bool cluster_files_open(const char *state, cluster_files *files, error *err);

/* Runs initdb, unless `data` is there. One process at a time may call it. */
bool cluster_files_create(const cluster_files *files, const progress *watcher, error *err);

/* Starts a server, which outlives us. Returns its process id, or -1. */
pid_t cluster_files_launch(const cluster_files *files, error *err);

/* The process id of the server that runs on these files, or 0. */
pid_t cluster_files_server(const cluster_files *files);

/* Sets the error from the last complaint in the server's log, and is false. */
bool cluster_files_blame(const cluster_files *files, const char *action, error *err);
