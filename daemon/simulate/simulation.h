/* Writes a simulated drying campaign: a site folder, and the truth to compare results with. */
#pragma once

#include "synthetic/drying.h"

typedef struct {
    drying_options ground;
    long epochs;
    double days_apart;
    int64_t first_at; /* seconds since 1970, UTC */
    double progress;  /* of the front at the last epoch, 0 to 1 */
    double cell_m;
    const char *method_name; /* NULL leaves the default */
    /* The subfolder that gets the surveys, as 2025-03-03T090000.csv. The inbox is "surveys". */
    const char *survey_folder;
} simulation;

/* Six epochs of a 4 x 8 m panel; or of one of 2 x 2 m with 25 picks, if `tiny`. */
simulation simulation_default(bool tiny);

/* Makes `folder`, with site.conf, the surveys, truth/cells.csv and truth/zones.csv. The site is
 * named "simulated"; its zones are "near" and "far", which dry, and "below", which does not, each
 * with an alert "ZONE-drying". A folder that has a site.conf is refused. */
bool simulation_write(const char *folder, const simulation *plan, error *err);
