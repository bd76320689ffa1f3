/* Groups antenna pairs by source, and starts each source's wave on the mesh. */
#pragma once

#include "forward/sweep.h"
#include "survey/survey.h"

typedef struct {
    mesh_point source, receiver;
    float length; /* between them, in steps */
    int node;     /* the first of the receiver's cell */
    int side;     /* the half of the mesh that the source is in */
    size_t pair;  /* its place in the caller's list */
    int lane;
    /* The steps by which the mesh's own answer falls short in uniform ground. */
    float shortfall;
} shot;

/* Sources that are solved together, and their shots from the shortest to the longest. */
typedef struct {
    mesh_point sources[SWEEP_LANES];
    int source_count;
    shot *shots;
    size_t shot_count;
} batch;

/* Times are reciprocal, so the sources are whichever end of the pairs has fewer positions. */
batch *sources_batch(const mesh *ground, const pick *pairs, size_t count, size_t *batch_count,
                     arena *heap);

/* Leaves a failure in `heap`. */
wavefield sources_field(const mesh *ground, arena *heap);

/* Along an axis of `count` nodes. */
row_span seeded_nodes(float source, int count);

/* Sets each lane to its horizon, and gives the nodes around each source their times along straight
 * rays. */
void sources_ignite(const mesh *ground, const batch *group, const float *horizon_ns,
                    wavefield *waves);
