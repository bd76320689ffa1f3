/* Follows rays from their receivers back down the time field to their sources. */
#pragma once

#include "forward/sources.h"

/* Rays go in flocks, a step at a time, so that the arithmetic is done with SIMD. */
enum { FLOCK = 32 };

/* A straight piece of each ray, in steps of the mesh. A ray that waits has a piece of no length. */
typedef struct {
    float x[FLOCK], z[FLOCK]; /* of its middle */
    float length[FLOCK];
} ray_pieces;

typedef struct {
    const shot *shots;
    int count;
    ray_pieces *pieces; /* in the soil; room for rays_most_pieces() */
    int piece_count;
    float air_length[FLOCK];
} flock;

int rays_most_pieces(const mesh *ground);

/* Fills in the pieces of up to FLOCK shots. Rays of like length are quickest together. */
void rays_follow(const mesh *ground, const float *time_ns, flock *rays);
