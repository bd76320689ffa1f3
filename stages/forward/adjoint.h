/* The derivative of a weighted sum of the solver's times by the slowness: every step of a solve,
 * transposed and taken in reverse. It costs about two solves. */
#pragma once

#include "forward/sources.h"

typedef struct {
    const mesh *ground;
    const sweeper *kernel;
    wavefield *fields; /* for each batch, as the last solve left it */
    adjoint_space space;
    float *by_node; /* the derivative by the mesh's node_ns */
} adjoint;

/* Borrows the mesh. False when memory ran out. */
bool adjoint_start(adjoint *back, const mesh *ground, const sweeper *kernel, size_t batch_count,
                   arena *heap);

void adjoint_gradient(const adjoint *back, const batch *batches, size_t batch_count,
                      const float *weight, float *gradient);
