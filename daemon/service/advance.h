/* One step from the history that a panel has towards the one that its surveys call for. */
#pragma once

#include "service/child.h"

typedef struct {
    int64_t id;
    const char *name;
    char fingerprint[FINGERPRINT_SIZE]; /* of this daemon's settings */
} panel_claim;

/* Computes and commits one epoch, or rejects its survey, or, when no epoch is missing, clears away
 * those that were replayed. The caller holds the panel's lock. */
bool advance_panel(child *self, const panel_claim *claim, pool *threads, error *err);
