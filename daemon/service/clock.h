/* Time that only runs forward, for waits and deadlines. */
#pragma once

#include <time.h>

static inline double clock_of(struct timespec moment)
{
    return (double)moment.tv_sec + (double)moment.tv_nsec / 1e9;
}

static inline double clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return clock_of(now);
}

/* The pause in a loop that waits for another process. */
static inline void clock_nap(void)
{
    nanosleep(&(struct timespec){.tv_nsec = 10000000}, NULL);
}
