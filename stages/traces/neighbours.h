/* Which traces lie next to which, and what a trace's neighbours say of its first arrival. */
#pragma once

#include "traces/onset.h"
#include "traces/traces.h"

/* Along the gather, and to the nearest receiver position in the gathers on each side. A way and
 * its opposite differ in the last bit. */
typedef enum { WAY_UP, WAY_DOWN, WAY_ABOVE, WAY_BELOW, WAYS } way;

enum { NO_TRACE = -1 };

typedef struct {
    int next[WAYS];     /* NO_TRACE where there is none */
    double gap_m[WAYS]; /* how far the antennas move to get there, never 0 */
} neighbours;

/* One for each trace, in `heap`. NULL when out of memory. */
neighbours *neighbours_link(const trace_set *set, arena *heap);

/* The trace one step from `from`, which may be NO_TRACE. */
int neighbours_step(const neighbours *links, int from, way direction);

/* The time that the onsets around a trace lead to, leaving its own out; NaN if they are too few. */
double neighbours_predict(const neighbours *links, const onset *onsets, int index);
