/* The structured errors of a survey: each pick is delayed by a weighted sum of terms, which are
 * independent and Gaussian before any data is seen. Lasting terms repeat in every epoch. */
#pragma once

#include "field/evidence.h"
#include "field/stack.h"

typedef enum {
    TERM_STEEP, /* grows with the square of the ray's angle: antennas radiate from their tips */
    TERM_ANGLE, /* any other smooth function of the angle, zero for level rays */
    TERM_TILT,  /* the holes' depths are counted from different levels */
    TERM_AIR,   /* rays through the air: the surface is not where, or as sharp as, assumed */
    TERM_SMOOTH_SHIFT, /* by antenna depth: crooked holes */
    TERM_ROUGH_SHIFT,  /* by station: coupling, voids behind the casing */
    TERM_TIME_ZERO,    /* new in each epoch */
    TERM_GATHER,       /* new in each epoch: the time zero of one gather */
    TERM_PAIR,         /* by pair of stations: picking habit, and what rays do not model */
    TERM_KINDS,
} term_kind;

typedef struct {
    const char *name;
    bool lasting;
    double mean_ns;
    hyperprior sd_ns; /* with no spread, the sd is fixed at the median */
} term_family;

extern const term_family term_families[TERM_KINDS];

/* The name of a term, which the memory stores. For TERM_GATHER, `index` is side, reversed, station.
 */
typedef struct {
    int kind;
    int index[5];
} term;

/* Orders by kind, and the gathers of one side by depth. */
int term_compare(const void *first, const void *second);

term term_of_gather(const stack *ray, int side);
term term_of_pair(const stack *ray, int level);

enum { MOST_TERMS_OF_A_RAY = 48 };

/* Starts as {0}. */
typedef struct {
    size_t count;
    term name[MOST_TERMS_OF_A_RAY];
    float weight[MOST_TERMS_OF_A_RAY];
} term_sum;

/* Adds the terms that depend on the angle from level alone, and time zero. */
void terms_by_angle(term_sum *sum, double degrees);
/* Adds those that depend on one antenna of a stack alone. */
void terms_by_antenna(term_sum *sum, const panel *cells, const stack *ray, int side, int level);
/* All the terms of a stack, with `in_air` of its picks going through the air (0 to 1). */
term_sum terms_of(const panel *cells, const stack *ray, int level, double in_air);
