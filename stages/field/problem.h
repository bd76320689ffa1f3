/* One epoch of the `field` method as a linear Gaussian problem in the space of the picks:
 *
 *     innovation = design x (state - prior mean) + noise
 *
 * The other files of this room set it up, relinearise it and solve it. */
#pragma once

#include "field/belief.h"
#include "field/texture.h"
#include "method/method.h"

/* The grounds over which the solver is linearised: see bending.h. */
typedef struct {
    float *grounds;                   /* [probe][node] */
    float *old_offsets, *new_offsets; /* from their centre: of earlier epochs, and of this one */
    float *old_misses, *misses;       /* [probe][stack]: of the line, in the last epoch and now */
    float *taper;                     /* [stack][stack] */
    bool spread;                      /* the offsets are not all zero */
    int *pair;                        /* for each stack, the entry of its pair's term */
    bool *twin;                       /* the stack before it has the same pair */
    evidence_part *part;
} probes;

typedef struct {
    const method_input *input;
    method_output *output; /* its `kept` is the present choice of picks */
    lattice nodes;
    bool exact; /* the solver itself will take the place of the line */
    campaign history;
    bool remembered; /* the next epoch starts from this one's posterior: see fit.c */
    stacks data;
    belief state; /* the prior, until posterior_form; it lacks the parts that are being fitted */
    textures ground;
    float *cover; /* how densely straight rays pass each node */

    evidence model;                   /* its first parts are the textures, in order */
    evidence_part *terms[TERM_KINDS]; /* NULL where the variance is not fitted in this epoch */
    evidence_part *noise;
    probes bending;
    int clock_faults;

    eikonal **solvers;     /* one for each worker */
    sparse rays;           /* [stack][node] */
    sparse term_weights;   /* [stack][entry of the state], with no ray in the air */
    sparse design;         /* [stack][entry of the state]: the rays, and the weights of the terms */
    double *slowness_ns_m; /* the present estimate */
    double *innovation_ns; /* for each pick */
    double *share;         /* for each pick, its weight in its stack; 0 if it is not kept */
    arena heap;
} problem;

/* Starts from SIRT at the baseline, and from the memory later. The caller frees `task`, after a
 * failure too. */
bool problem_init(problem *task, const method_input *input, const lattice *nodes, bool exact,
                  method_output *output, error *err);
void problem_free(problem *task);

/* The variance of one pick's noise: stated, fitted and the floor. */
double problem_noise(const problem *task, size_t index);

/* Stacks the innovations and noise of the kept picks into the model. */
void problem_stack(problem *task);

/* The Gaussian has no bounds, but nothing is faster than air or slower than cold water. */
static inline float physical_slowness(float slowness_ns_m)
{
    const float air_ns_m = (float)(1 / LIGHT_M_PER_NS);
    const float water_ns_m = (float)(9.4 / LIGHT_M_PER_NS);
    slowness_ns_m = slowness_ns_m > air_ns_m ? slowness_ns_m : air_ns_m;
    return slowness_ns_m < water_ns_m ? slowness_ns_m : water_ns_m;
}
