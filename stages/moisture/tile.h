/* A few nodes of every member, side by side. An ensemble stores one member after another, so that
 * going through the members at a single node would use one value of each line of the cache. */
#pragma once

#include "core/arena.h"
#include "method/method.h"

typedef struct {
    const ensemble *ground;
    const float *slowness_ns_m;
    float *values;   /* [2][TILE_ROWS][stride] */
    size_t stride;   /* the members, and some padding */
    int column, top; /* of its first node; -1 while it is empty */
} tile;

/* Each is an array over the members; [0] is the upper node, and [1] the lower. */
typedef struct {
    const float *left[2], *right[2];
} tile_corners;

/* Over `slowness_ns_m`, one of the ensemble's two arrays. */
tile tile_new(const ensemble *ground, const float *slowness_ns_m, arena *heap);

/* The square whose upper left node is given. It is quickest from the top of a column downward, and
 * lasts until the next look. */
tile_corners tile_look(tile *near, int column, int row);
