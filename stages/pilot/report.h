/* What follows a sampler in any pilot-point method: the predicted picks, the parameters' table
 * and the memory. */
#pragma once

#include "pilot/problem.h"

typedef struct {
    const distribution *posterior; /* for each parameter */
    const distribution *memory;    /* likewise, or NULL to report the problem's `start` */
    const float *delay_ns;         /* [member][knot], or NULL for none */
} pilot_findings;

/* The output's ensemble and `kept` must be complete. Sets picks_rejected and rms_ns, and the
 * noise of the pick errors unless that is set. */
bool pilot_report(pilot_problem *task, const pilot_findings *found, error *err);
