/* A loop on the pool whose items may fail, cut into batches between which it can be stopped. */
#pragma once

#include "method/method.h"

typedef bool batch_task(void *context, size_t item, int worker, error *err);

typedef struct {
    const char *step; /* reported before each batch, with `done` */
    double done;
    size_t count;
    size_t share; /* of a batch for each thread */
} batch_loop;

/* The failure is that of the first item that failed. */
bool batches_run(const method_input *input, batch_loop loop, batch_task *task, void *context,
                 error *err);

/* time_ns[ground][pick] along rays traced through slowness_ns_m[ground][node]. `solvers` has one
 * for each worker. */
typedef struct {
    eikonal *const *solvers;
    size_t nodes, picks;
    const float *slowness_ns_m;
    float *time_ns;
} batch_traces;

batch_task batches_trace;
