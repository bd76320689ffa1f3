/* The errors that many picks share, as one vector of delays at knots: by ray angle (whose first
 * knot is time zero), then by the depth of the left antenna, then by that of the right. */
#pragma once

#include "method/method.h"

enum { ANGLE_KNOTS = 19 };

typedef struct {
    double top_m, step_m;
    size_t depths; /* knots in each hole */
    size_t knots;
} delay_knots;

/* The picks that share one position of one antenna. */
typedef struct {
    size_t side;
    double depth_m;
    bool faulty; /* the clock jumped here */
} gather;

/* A change of slowness that is the same everywhere looks much like time zero, so the two are
 * weighed together. Its mode is in ns/m, has no pattern, and belongs to the ground. */
enum { MODE_TIME_ZERO, MODE_LEVEL };

/* Patterns of delay whose sizes are independent and normal. */
typedef struct {
    size_t count;
    float *pattern; /* [mode][knot] */
    double *sd_ns;
    size_t first_gather; /* from here on, each mode moves the picks of one antenna station */
    gather *gathers;     /* [mode], for those */
    double gather_sd_ns; /* the usual sd of those */
} delay_modes;

delay_knots delay_knots_for(const grid *nodes);

/* x and depth of the left antenna, then of the right. */
void pair_ends(const pick *ray, float end_m[4]);
double delay_of(const delay_knots *layout, const float *delay_ns, const pick *ray);

/* After the baseline the modes describe the difference from it, in which lasting errors cancel.
 * False when memory ran out. */
bool delay_modes_for(const delay_knots *layout, const survey *picks, double time_zero_sd_ns,
                     bool baseline, arena *heap, delay_modes *modes);

/* Splits delay_ns[members][knot] into the curves of `errors`. False when memory ran out. */
bool delays_publish(const delay_knots *layout, const float *delay_ns, size_t members, arena *heap,
                    pick_errors *errors);
