/* The PostgreSQL cluster in a site's state folder, for sites with no [database] url. The first
 * process that needs it starts it, and the last to leave stops it. */
#pragma once

#include "core/progress.h"

typedef struct cluster cluster;

/* Makes, starts or adopts the cluster, and waits until it answers. */
cluster *cluster_open(const char *state, const progress *watcher, error *err);

/* Starts the server again if it has ended, without waiting for it. */
bool cluster_tend(cluster *own, error *err);

/* For libpq, in this process and its children. */
const char *cluster_address(const cluster *own);

/* The descriptor that the address depends on. */
int cluster_folder(const cluster *own);

/* Takes three seconds at most. NULL is allowed. */
void cluster_close(cluster *own);
