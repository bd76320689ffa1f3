/* What the pipeline itself hands from epoch to epoch. It travels in the method's bundle, as arrays
 * whose names begin with "epoch.". */
#pragma once

#include "pipeline/layout.h"

typedef struct {
    char fingerprint[FINGERPRINT_SIZE];
    panel_layout layout;
    int64_t baseline_at;
    double baseline_time_zero_ns; /* NaN if the method has none */
    bool baseline_poor;
    bool poor; /* the last epoch was */
    size_t alert_count;
    int *firing; /* for each alert of the panel's zones, zone by zone */
} panel_history;

bool carry_store(const panel_history *history, bundle *carry, error *err);

/* `firing` borrows from `carry`. */
bool carry_load(const bundle *carry, panel_history *history, error *err);
