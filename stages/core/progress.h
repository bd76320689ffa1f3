/* How long work tells its caller where it is, and learns that it should stop. */
#pragma once

#include "core/error.h"

typedef struct {
    /* `fraction` runs from 0 to 1 over the whole work. Returning false cancels it. */
    bool (*report)(void *context, const char *step, double fraction);
    void *context;
} progress;

/* Call it at least once a second, from the thread that began the work. `watcher` may be NULL. */
static inline bool progress_report(const progress *watcher, const char *step, double fraction,
                                   error *err)
{
    if (watcher && watcher->report && !watcher->report(watcher->context, step, fraction))
        return FAIL(err, ERROR_CANCELLED, "stopped during %s", step);
    return true;
}
