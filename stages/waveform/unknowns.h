/* What is inferred at a station, and its prior.
 *
 * `values` hold every quantity in its own unit. A `point` holds those that are free, each scaled
 * from 0 to 1 between its limits, with one change: the last layer's refractive index gives way to
 * the length of the optical path down to the plate. The trace fixes that far better than any of
 * its terms, so the posterior is then nearly straight. */
#pragma once

#include "waveform/station.h"

/* The order of these is a stored format. Each layer's values follow the antenna's. */
enum { HEIGHT_M, TIME_ZERO_NS, LOG_FREQUENCY, DISPERSION, RELAXATION_NS, ANTENNA_VALUES };
enum { LAYER_INDEX, LAYER_CONDUCTIVITY, LAYER_THICKNESS, LAYER_VALUES };
enum { MOST_VALUES = ANTENNA_VALUES + MOST_LAYERS * LAYER_VALUES, RECALL_BINS = 128 };

/* Uniform between the limits, or normal and cut off at them. Equal limits fix it. A quantity that
 * may well be nil, as the cover of bare soil is, is `rooted`: uniform in its square root. */
typedef struct {
    double lower, upper;
    double mean, sd; /* the sd is 0 for a uniform prior */
    const float
        *recall; /* NULL, or what earlier epochs multiply it by, on even bins of its share */
    bool rooted;
} unknown;

typedef struct {
    size_t layers;
    bool plate;
    bool by_depth; /* the last layer's LAYER_THICKNESS is the depth of the plate */
    double dominant_ghz;
    unknown of[MOST_VALUES];
    /* The rest comes from unknowns_settle. */
    size_t values, size;
    size_t value_at[MOST_VALUES]; /* for each coordinate of a point */
    size_t path_at;               /* the coordinate of the optical path, or SIZE_MAX */
    double most_path_m;
} unknowns;

static inline size_t layer_value(size_t layer, int which)
{
    return ANTENNA_VALUES + layer * LAYER_VALUES + (size_t)which;
}

/* Which of a layer's values this is, or -1 for one of the antenna's. */
static inline int layer_part(size_t value)
{
    return value < ANTENNA_VALUES ? -1 : (int)((value - ANTENNA_VALUES) % LAYER_VALUES);
}

/* Cut off four sds from the mean, and at `least`. */
unknown unknown_normal(double mean, double sd, double least);

/* From 0 at the lower limit to 1 at the upper, evenly in a uniform prior; and back. */
double unknown_share(const unknown *one, double value);
double unknown_at(const unknown *one, double share);

/* Sets the height and the layers. The caller sets the antenna's other values, and then settles. */
void unknowns_of_station(const station_settings *station, unknowns *space);
void unknowns_settle(unknowns *space);

void unknowns_values(const unknowns *space, const double *point, double *values);
void unknowns_point(const unknowns *space, const double *values, double *point);

/* Moves a point to the nearest within the limits. */
void unknowns_confine(const unknowns *space, double *point);

/* The value below which the prior has that probability, leaving out what is recalled. */
double unknown_quantile(const unknown *one, double probability);

/* The density of the point with these values, up to a constant; -INFINITY outside the limits. */
double unknowns_log_prior(const unknowns *space, const double *values);

flat_ground unknowns_ground(const unknowns *space, const double *values);

/* The thickest, slowest and most conductive ground. */
flat_ground unknowns_most(const unknowns *space);
