/* What a pilot-point method hands from one epoch to the next, and its stored form. */
#pragma once

#include "core/bundle.h"
#include "core/grid.h"
#include "moisture/pdf.h"

/* The part of a baseline pick that the mean ground and the mean delays leave unexplained. */
typedef struct {
    float end_m[4]; /* x and depth of the left antenna, then of the right */
    float time_ns;
} pair_residual;

/* The baseline's posterior. It passes unchanged through the campaign. */
typedef struct {
    size_t members, knots, pairs;
    const float *slowness_ns_m; /* [member][node], of equal weight */
    const float *delay_ns;      /* [member][knot] */
    const pair_residual *residual;
    double noise_ns;
} baseline_record;

typedef struct {
    int epoch; /* 0 for the baseline */
    size_t parameters;
    const distribution *posterior;
    const float *sirt_ns_m;
    double sirt_range_m;
    const float *change_ns_m, *change_sd_ns_m; /* since the baseline, at each node */
    baseline_record baseline;
} pilot_record;

bool record_store(const pilot_record *record, const grid *nodes, bundle *memory, error *err);

/* The caller sets `parameters` and `baseline.knots`, which the memory must match. The record
 * borrows from `memory` and `heap`. */
bool record_recall(const bundle *memory, const grid *nodes, arena *heap, pilot_record *record,
                   error *err);
