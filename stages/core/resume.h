/* How long work keeps its state, so that it can go on after a restart. */
#pragma once

#include "core/bundle.h"

typedef struct {
    /* Fills `state`, which the caller frees, with what the same work kept earlier, if anything. */
    bool (*recall)(void *context, bundle *state);
    /* Called often: the keeper decides when to write. `last` says that the work ends or stops here.
     * A failure to write is the keeper's to report, since the work is sound without it. */
    void (*offer)(void *context, const bundle *state, bool last);
    void *context;
} state_keeper;
