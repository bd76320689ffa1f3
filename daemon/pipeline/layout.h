/* Where a panel lies. Its baseline fixes that, and later surveys must fit it. */
#pragma once

#include "config/site.h"

/* How far outside the domain an antenna may be. A method's grid has this margin or more. */
#define LAYOUT_NEAR_M 0.2

typedef struct {
    panel cells;         /* what users read */
    panel domain;        /* what is inverted: those cells, and more if the antennas reach further */
    double spacing_m[2]; /* the least and greatest level distance between the antennas */
} panel_layout;

/* `picks` is normalised, here and below. */
bool layout_from_baseline(const site_config *site, const survey *picks, panel_layout *layout,
                          error *err);

/* Refuses a survey of other holes. Drops and counts picks with an antenna outside the domain. */
bool layout_admit(const panel_layout *layout, survey *picks, notes *warnings, error *err);

/* The part of the zone that lies in the panel. False, with a warning, if none does. */
bool layout_place_zone(const panel_layout *layout, const zone_options *zone, box *area,
                       notes *warnings);

/* The length of the kept picks' straight rays within the box. */
double layout_ray_length_m(box area, const survey *picks, const bool *kept);
