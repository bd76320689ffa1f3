/* The course of a borehole, from its deviation log. */
#pragma once

#include "survey/rays.h"

typedef struct {
    double along_m;
    double at_m[AXES];      /* east, north and down from the collar */
    double direction[AXES]; /* a unit vector */
} station;

/* {0} is a vertical hole. The first station is the collar. */
typedef struct {
    station *stations;
    size_t count;
    bool curved; /* arcs join the stations (minimum curvature), not straight lines */
} deviation;

/* Reads a table of depth along the hole with either inclination and azimuth, or east and north.
 * The text is cut up, and the stations go to `heap`. */
bool deviation_parse(char *text, const double collar_m[3], arena *heap, deviation *course,
                     error *err);

/* The same for the hole's own log, if it has one. */
bool deviation_load(const borehole_settings *hole, arena *heap, deviation *course, error *err);

/* Beyond its ends a hole goes straight on. */
void deviation_point(const deviation *course, double along_m, double at_m[AXES]);
