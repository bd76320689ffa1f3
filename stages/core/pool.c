#include "core/pool.h"

#include <pthread.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    pool *owner;
    pthread_t thread;
    int index;
} worker;

struct pool {
    pthread_mutex_t lock;
    pthread_cond_t begun, ended;
    atomic_ulong loop; /* counts the loops and the errands */
    atomic_int busy;   /* workers that have joined the loop and not left it */
    int size;
    bool open, closing;
    pool_task *task;
    void *context;
    size_t count;
    atomic_size_t next;
    pool_errand *errand; /* until it has ended */
    void *errand_context;
    worker workers[]; /* the first is the caller, and has no thread */
};

/* Loops often follow one another closely, and a thread that sleeps is slow to wake. So a thread
 * that waits first offers its processor to others this many times, for about two milliseconds. */
enum { PATIENCE = 4000 };

static void take_items(pool *threads, int index)
{
    for (size_t item = threads->next++; item < threads->count; item = threads->next++)
        threads->task(threads->context, item, index);
}

/* Called with the lock, which it lets go meanwhile. */
static void run_errand(pool *threads)
{
    pthread_mutex_unlock(&threads->lock);
    threads->errand(threads->errand_context);
    pthread_mutex_lock(&threads->lock);
    threads->errand = NULL;
    pthread_cond_signal(&threads->ended);
}

static void *serve(void *argument)
{
    const worker *self = argument;
    pool *threads = self->owner;
    for (unsigned long served = 0;;) {
        for (int look = 0; look < PATIENCE && threads->loop == served; look++)
            sched_yield();
        pthread_mutex_lock(&threads->lock);
        while (threads->loop == served && !threads->closing)
            pthread_cond_wait(&threads->begun, &threads->lock);
        if (self->index == 1 && threads->errand)
            run_errand(threads);
        served = threads->loop;
        bool closing = threads->closing;
        /* A worker that comes late is not waited for, and so must not join. */
        bool joined = threads->open;
        threads->busy += joined;
        pthread_mutex_unlock(&threads->lock);
        if (closing)
            break;
        if (!joined)
            continue;
        take_items(threads, self->index);
        pthread_mutex_lock(&threads->lock);
        if (--threads->busy == 0)
            pthread_cond_signal(&threads->ended);
        pthread_mutex_unlock(&threads->lock);
    }
    return NULL;
}

static int processors(void)
{
    cpu_set_t allowed;
    return sched_getaffinity(0, sizeof allowed, &allowed) == 0 ? CPU_COUNT(&allowed) : 1;
}

pool *pool_new(int threads, error *err)
{
    int wanted = threads > 0 ? threads : processors();
    pool *made = calloc(1, sizeof *made + (size_t)wanted * sizeof(worker));
    if (!made) {
        (void)FAIL_MEMORY(err);
        return NULL;
    }
    pthread_mutex_init(&made->lock, NULL);
    pthread_cond_init(&made->begun, NULL);
    pthread_cond_init(&made->ended, NULL);
    for (made->size = 1; made->size < wanted; made->size++) {
        worker *next = &made->workers[made->size];
        *next = (worker){.owner = made, .index = made->size};
        int cause = pthread_create(&next->thread, NULL, serve, next);
        if (cause) {
            error_set(err, ERROR_SYSTEM, "cannot start %d threads: %s", wanted, strerror(cause));
            pool_free(made);
            return NULL;
        }
    }
    return made;
}

void pool_free(pool *threads)
{
    if (!threads)
        return;
    pthread_mutex_lock(&threads->lock);
    threads->closing = true;
    pthread_cond_broadcast(&threads->begun);
    pthread_mutex_unlock(&threads->lock);
    for (int i = 1; i < threads->size; i++)
        pthread_join(threads->workers[i].thread, NULL);
    pthread_cond_destroy(&threads->begun);
    pthread_cond_destroy(&threads->ended);
    pthread_mutex_destroy(&threads->lock);
    free(threads);
}

int pool_size(const pool *threads)
{
    return threads ? threads->size : 1;
}

void pool_run(pool *threads, size_t count, pool_task *task, void *context)
{
    if (pool_size(threads) == 1 || count == 1) {
        for (size_t item = 0; item < count; item++)
            task(context, item, 0);
        return;
    }
    pthread_mutex_lock(&threads->lock);
    threads->task = task;
    threads->context = context;
    threads->count = count;
    threads->next = 0;
    threads->open = true;
    threads->loop++;
    pthread_cond_broadcast(&threads->begun);
    pthread_mutex_unlock(&threads->lock);

    take_items(threads, 0);

    for (int look = 0; look < PATIENCE && threads->busy > 0; look++)
        sched_yield();
    pthread_mutex_lock(&threads->lock);
    threads->open = false;
    while (threads->busy > 0)
        pthread_cond_wait(&threads->ended, &threads->lock);
    pthread_mutex_unlock(&threads->lock);
}

void pool_send(pool *threads, pool_errand *errand, void *context)
{
    if (pool_size(threads) == 1) {
        errand(context);
        return;
    }
    pool_await(threads);
    pthread_mutex_lock(&threads->lock);
    threads->errand = errand;
    threads->errand_context = context;
    threads->loop++;
    pthread_cond_broadcast(&threads->begun);
    pthread_mutex_unlock(&threads->lock);
}

void pool_await(pool *threads)
{
    if (!threads)
        return;
    pthread_mutex_lock(&threads->lock);
    while (threads->errand)
        pthread_cond_wait(&threads->ended, &threads->lock);
    pthread_mutex_unlock(&threads->lock);
}
