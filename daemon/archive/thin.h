/* Making an ensemble small enough to keep for every epoch. */
#pragma once

#include "method/method.h"

/* The members that stand for all. The arrays belong to the heap. */
typedef struct {
    size_t count;
    size_t *member; /* rising */
    double *weight; /* sums to 1 */
} thinning;

bool thin_ensemble(const ensemble *ground, size_t most, thinning *kept, arena *heap);

/* Rounds to `bits` after the leading one. The zeros that this leaves compress away. */
void thin_precision(float *values, size_t count, int bits);
