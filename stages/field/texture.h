/* The prior of the ground, or of its change since the last epoch: a sum of Gaussian fields with
 * different correlation lengths, some of them stronger in some places than in others. */
#pragma once

#include "field/belief.h"
#include "prior/kernel.h"

typedef enum {
    SHAPE_EVEN,
    SHAPE_WET,  /* stronger in wetter ground, which is finer and varies more */
    SHAPE_EDGE, /* the gradient of slowness, as no edge is quite where it seems; for a change, times
                   SHAPE_FRONT */
    SHAPE_WALL, /* beside the boreholes, where gas and water go in */
    SHAPE_FRONT,  /* the size of the change that the picks show nearby */
    SHAPE_UNSEEN, /* where this survey lacks rays that the baseline had */
    SHAPES,
} texture_shape;

typedef struct {
    const char *name; /* of its parameter, with the unit of `sd` */
    double across_m, down_m;
    texture_shape shape;
    hyperprior sd; /* of the factor on the shape */
} texture_kind;

enum { MOST_TEXTURES = 10 };

typedef struct {
    lattice nodes;

    size_t count;
    const texture_kind *kinds[MOST_TEXTURES];
    kernel kernels[MOST_TEXTURES];
    float *shapes[SHAPES];
    /* The sum over epochs of the square of SHAPE_FRONT: before this epoch, and with it. */
    const float *old_reach;
    float *reach;
} textures;

/* `cover` says how densely rays pass each node. */
bool textures_init(textures *set, const lattice *nodes, const panel *cells, const float *cover,
                   const campaign *history, arena *heap, error *err);

/* Fits the shapes to the latest estimates of slowness, of its change in this epoch, and of that
 * since the baseline. */
bool textures_follow(textures *set, const double *slowness_ns_m, const double *step_ns_m,
                     const double *change_ns_m, error *err);

/* The covariance of texture k at unit variance. It borrows `set`. */
symmetric textures_matrix(const textures *set, size_t k);
