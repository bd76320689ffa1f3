/* Where a panel lies on the site's map. */
#pragma once

#include "archive/catalogue.h"
#include "archive/stored.h"

typedef struct {
    bool mapped;                 /* or else the panel lies along the x axis */
    double origin_m[2], axis[2]; /* where x is 0, and the way in which it grows */
    double surface_m;            /* the elevation of depth 0 */
    const char *holes[2];        /* the left and the right one; NULL if they have no names */
} panel_frame;

/* From the panel's [borehole]s, or from a name such as x0y0-x4y2.5. */
bool frame_find(const site_config *site, const catalogue_panel *of, panel_frame *frame, error *err);

/* East, north and elevation. */
void frame_to_site(const panel_frame *frame, double x_m, double depth_m, double point_m[3]);

/* The x of a place on the map, and in `*off_m` its distance from the panel's plane. */
double frame_from_site(const panel_frame *frame, const double map_m[2], double *off_m);

/* East, north and depth of the point that lies `along_m` below the hole's collar. */
bool frame_hole_point(const site_config *site, const borehole_settings *hole, double along_m,
                      double point_m[3], error *err);
