/* Picks gathered into stacks: those that join the same two stations are one datum. Stations are a
 * few centimetres long, and longer in a survey so large that its stacks would be too many. */
#pragma once

#include "core/arena.h"
#include "survey/survey.h"

enum { LEFT, RIGHT, SIDES };

/* A stretch of a borehole. It has the same name in every epoch of the same `level`. */
typedef struct {
    int depth, x;
} station;

typedef struct {
    station at[SIDES];
    int reversed;          /* the transmitter is on the right */
    double depth_m[SIDES]; /* means over the picks */
    double across_m;
    size_t first, count; /* in `members` */
} stack;

typedef struct {
    int level; /* the length of the stations */
    size_t count;
    stack *all;
    size_t *members; /* indices of picks, stack by stack */
} stacks;

/* Uses `least_level` or, if that gives too many stacks, the first above it that does not. */
bool stacks_build(stacks *result, const survey *picks, const panel *cells, int least_level,
                  arena *heap, error *err);
