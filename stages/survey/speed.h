/* Units from physics: radar crosses soil at 0.033-0.3 m/ns, a range narrower than the step from
 * one unit of time to the next. */
#pragma once

#include "survey/rays.h"

typedef struct {
    const unit *length_unit, *time_unit;
    bool plausible;     /* else the units are those stated, or metres and nanoseconds */
    double speed_m_ns;  /* the median; NaN if no ray has a time */
    double distance_m;  /* likewise */
    double time_ns;     /* likewise */
    double spread;      /* of the logarithm of speed, as an sd that outliers do not move */
    double timed_share; /* of the rays, that have a length and a time */
} speed_fit;

/* The units that make the rays radar, trying the stated ones first. */
speed_fit speed_fit_units(const ray_set *rays, const input_settings *input);

/* Sorts the values. NaN if there are none. */
double sorted_median(double *values, size_t count);
