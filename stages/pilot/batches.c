#include "pilot/batches.h"

#include "core/arena.h"

#include <stdint.h>

typedef struct {
    size_t item; /* the worker's first that failed, or SIZE_MAX */
    error err;
} failure;

typedef struct {
    batch_task *task;
    void *context;
    size_t first;
    failure *failures; /* for each worker */
} batch;

static void run_item(void *context, size_t item, int worker)
{
    const batch *job = context;
    failure *own = &job->failures[worker];
    if (own->item == SIZE_MAX && !job->task(job->context, job->first + item, worker, &own->err))
        own->item = job->first + item;
}

static bool none_failed(const failure *failures, size_t workers, error *err)
{
    const failure *first = failures;
    for (size_t worker = 1; worker < workers; worker++)
        first = failures[worker].item < first->item ? &failures[worker] : first;
    if (first->item != SIZE_MAX)
        *err = first->err;
    return first->item == SIZE_MAX;
}

bool batches_run(const method_input *input, batch_loop loop, batch_task *task, void *context,
                 error *err)
{
    size_t workers = (size_t)pool_size(input->threads);
    size_t size = loop.share * workers;
    arena heap = {0};
    batch job = {task, context, 0, ARENA_NEW(&heap, failure, workers)};
    bool done = job.failures || FAIL_MEMORY(err);
    for (size_t worker = 0; done && worker < workers; worker++)
        job.failures[worker].item = SIZE_MAX;
    for (; done && job.first < loop.count; job.first += size) {
        size_t left = loop.count - job.first;
        done = progress_report(input->watcher, loop.step, loop.done, err);
        if (done)
            pool_run(input->threads, left < size ? left : size, run_item, &job);
        done = done && none_failed(job.failures, workers, err);
    }
    arena_free(&heap);
    return done;
}

bool batches_trace(void *context, size_t item, int worker, error *err)
{
    const batch_traces *job = context;
    return eikonal_trace(job->solvers[worker], job->slowness_ns_m + item * job->nodes,
                         job->time_ns + item * job->picks, NULL, err);
}
