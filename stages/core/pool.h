/* Threads that share out the items of a loop. */
#pragma once

#include "core/error.h"

#include <stddef.h>

typedef struct pool pool;

/* `worker` is below pool_size() and no two running items share it: use it to choose a workspace.
 * Which worker gets an item varies, so no result may depend on it. */
typedef void pool_task(void *context, size_t item, int worker);

/* 0 threads means one for each processor that the process may use. */
pool *pool_new(int threads, error *err);
void pool_free(pool *threads);

/* A NULL pool stands for the calling thread alone. */
int pool_size(const pool *threads);

/* Runs items 0 to count - 1 and returns when all have ended. A task must not call it again. */
void pool_run(pool *threads, size_t count, pool_task *task, void *context);

typedef void pool_errand(void *context);

/* One worker leaves the loops to the others until it has run the errand, which must not use the
 * pool. A pool of one runs it at once. The last errand is awaited first. */
void pool_send(pool *threads, pool_errand *errand, void *context);
void pool_await(pool *threads);
