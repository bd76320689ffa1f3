/* Coordinates in which a series' posterior is near the standard normal. The leading ones give the
 * noise and the hyperparameters. Given those, the terms would be normal if the picks were linear in
 * them, and the rest are the scores of that normal. A poor guide slows the chains, but their target
 * is the same, since it counts the map's Jacobian. */
#pragma once

#include "series/family.h"
#include "series/misfit.h"

/* All that follows from the leading coordinates. */
typedef struct {
    bool known;
    float leading[MOST_HYPERS + 1];
    double noise_ns, variance_ns2; /* the second with the model error */
    double hyper[MOST_HYPERS];
    double log_prior;    /* of the noise and the hyperparameters */
    double log_jacobian; /* of the map from the scores to the terms */
    float *form;
    float *mean, *factor; /* of the terms, and Cholesky's of their precision */
} guide_view;

/* One worker's. */
typedef struct {
    float *slopes; /* [term][pick] */
    float *terms, *values, *slowness_ns_m;
    float *rates, *by_node;
    misfit_space misses;
} guide_space;

typedef struct {
    const series_family *family;
    const misfit *errors;
    double model_error_ns;
    double noise_ns, scores[MOST_HYPERS]; /* at the origin of the leading coordinates */
    double unit_ns;                       /* of the next two, and of the family's design */
    float *slopes;                        /* [pick][node], of the whitened times by the values */
    float *data;                          /* for each pick: what the values must explain */
    /* Once aimed, the scores no longer scale with the noise, or a change of it would move a ground
     * that lies far from the guide's mean. */
    bool aimed;
    guide_space *spaces;
} guide;

static inline size_t guide_leading(const guide *map)
{
    return map->family->hypers + 1;
}

/* Its arrays belong to the problem. */
bool guide_start(const series_family *family, const misfit *errors, double model_error_ns,
                 guide *map, error *err);

/* A failure stays in `heap`. */
guide_view guide_view_new(const guide *map, arena *heap);

/* Below WALK_OUTSIDE if the noise is beyond its bounds, and then nothing else is set. */
double guide_look(const guide *map, int worker, const float *leading, guide_view *view);

/* The same at the origin, as the first worker. */
bool guide_look_at_origin(const guide *map, guide_view *view, error *err);

/* The precision of the picks, in the unit of the slopes. */
float guide_gain(const guide *map, const guide_view *view);

/* Leaves the terms, the values and the slowness in the worker's space. */
void guide_ground(const guide *map, int worker, const guide_view *view, const float *scores);

/* Follows guide_ground and misfit_solve. Turns the derivative of a log likelihood by the weighted
 * misses, in their place, into that of it and the log prior by the scores. */
void guide_pull(const guide *map, int worker, const guide_view *view, float *gradient);

/* As walk_target's clearance. */
double guide_clearance(const guide *map, int worker, const guide_view *view, const float *scores,
                       const float *velocity, double span, float *normal);

/* Between a node's value and its slowness. */
double guide_value(const guide *map, size_t node, double slowness_ns_m);
double guide_slope(const guide *map, size_t node, double slowness_ns_m);

/* Moves the origin of the leading coordinates to `leading`. */
void guide_recentre(guide *map, const float *leading);
