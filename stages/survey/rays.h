/* Picks as a file gives them, on their way to becoming surveys. Each format fills a ray_set, and
 * all that follows is the same for every format. */
#pragma once

#include "survey/heading.h"
#include "survey/unit.h"

enum { AXIS_X, AXIS_Y, AXIS_Z, AXES };
enum { END_TX, END_RX, ENDS };

typedef struct {
    double at[ENDS][AXES];   /* NaN where the file has none */
    double time, sd;         /* likewise */
    const char *panel_name;  /* NULL unless the row names one */
    const char *holes[ENDS]; /* likewise */
    int line;                /* or 0 */
} ray;

typedef enum {
    RAYS_IN_PLANE,    /* x and z */
    RAYS_IN_SPACE,    /* x, y and z */
    RAYS_ALONG_HOLES, /* z is a position along a borehole */
} ray_geometry;

/* Starts as {0}. */
typedef struct {
    ray *items;
    size_t count;
    size_t dropped;
    ray_geometry geometry;
    vertical_choice vertical;                      /* as the names or the format have it */
    const unit *length_unit, *time_unit, *sd_unit; /* likewise, or NULL */
    bool measured;                                 /* the units are beyond doubt */
    bool placed;                                   /* z is depth, by the site's boreholes */
    double period_ns;
    surface_trace trace; /* in place of rays, from a surface station */
    heading heading;
    notes assumptions, warnings;
    arena heap;
} ray_set;

/* Makes room for `count` rays, within the limit on picks. */
bool rays_reserve(ray_set *rays, size_t count, error *err);

double ray_length(const ray *path);

/* The name of the ray's panel, if the file or its folder gives one; else NULL. */
const char *ray_panel_name(const ray_set *rays, const ray *path, const read_options *options);

/* Brings the rays to metres, depths and nanoseconds, and drops the impossible ones. */
bool rays_settle(ray_set *rays, const read_options *options, error *err);
