/* Follows a ray from its receiver back down the time field to its source. */
#pragma once

#include "forward/mesh.h"

enum { RAYS_AT_ONCE = 16 };

/* A straight piece of a ray in the soil. */
typedef struct {
    mesh_point middle;
    float length; /* in steps of the mesh */
} ray_piece;

typedef struct {
    const float *time_ns; /* the source's lane of the time field */
    mesh_point source;
    mesh_point at;     /* the receiver, at the start */
    ray_piece *pieces; /* room for ray_most_pieces() */
    int count;
    float air_length;
    float last_ns; /* the time where the last step began */
} ray;

int ray_most_pieces(const mesh *ground);

/* Takes up to RAYS_AT_ONCE rays to their sources. Rays of like length are quickest together. */
void rays_follow(const mesh *ground, int lanes, ray *rays, int count);
