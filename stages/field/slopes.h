/* How the log density of the data changes with each variance: by (found - expected) / 2. */
#pragma once

#include "field/evidence.h"

typedef struct {
    double expected[EVIDENCE_MOST_PARTS]; /* trace(inverse(S) x part) */
    double found[EVIDENCE_MOST_PARTS];    /* alpha x part x alpha */
    float *pull;                          /* [part][datum]: part x alpha */
} slopes;

/* Follows evidence_solve. The traces are exact for up to 64 data. Beyond that they are estimated,
 * with a seventh of the sd of `found`, or less. `pull` belongs to `heap`. */
bool slopes_measure(const evidence *model, pool *threads, slopes *result, arena *heap, error *err);
