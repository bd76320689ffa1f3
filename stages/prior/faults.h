/* The faults of a clock within a survey: spikes, steps and ramps over the gathers of one sweep. A
 * fault delays all the rays of a gather alike, while a change in the ground delays steep rays more,
 * so the picks can tell the two apart. */
#pragma once

#include "core/arena.h"

#include <stdbool.h>

/* All in the space of the gathers' time zeros, with Z their columns of the design and S the picks'
 * covariance without any fault. */
typedef struct {
    int gathers;
    double *precision; /* the caller's to fill: Z' inverse(S) Z, then one more row for the data */
    double *chosen;    /* [gather][gather]: the prior covariance that the chosen faults add */
    double *size_ns;   /* what they come to in each gather */

    int listed;
    double *forms;   /* [fault][gather] */
    double *weighed; /* forms x precision */
} fault_search;

/* The arrays belong to `heap`, and so does a failure. */
fault_search faults_start(int gathers, arena *heap);

/* Lists the faults of `count` gathers that were shot in turn and hold `rays` in all. Where gathers
 * are thin, as in a survey of level rays, a fault looks like ground and none is listed. */
void faults_list(fault_search *work, int first, int count, size_t rays);

/* Chooses those for which the picks give strong evidence, and returns how many. */
int faults_choose(fault_search *work);
