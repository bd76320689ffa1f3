/* The pipeline that `vadose invert` and the daemon share: one survey in, one epoch's results out.
 * It touches no file and no database. */
#pragma once

#include "config/site.h"

typedef struct {
    const site_config *site;
    const survey *picks; /* as read, with its panel's name and its time; they are not changed */
    /* `carry` of the panel's previous epoch, made under the same fingerprint; NULL for the
     * baseline. */
    const bundle *previous;
    pool *threads;
    const progress *watcher;
    const state_keeper *keeper; /* may be NULL */
} epoch_input;

/* It borrows the site's settings. */
typedef struct {
    const site_config *site;
    const station_settings *station; /* NULL between boreholes */
    survey picks; /* normalised; gives the epoch its `panel_name` and `acquired_at` */
    bool is_baseline;
    int64_t baseline_at;
    panel cells;
    panel domain; /* what was inverted: the cells, and more if the antennas reach further */
    method_output inversion;
    moisture_map moisture;
    const char **zone_names; /* of moisture.zones */
    box *zone_boxes;
    size_t zone_count;
    bool sound; /* or else a poor epoch, which changes no alert on moisture */
    alert_change *alerts;
    size_t alert_count;
    notes warnings;
    double seconds;
    /* All that the next epoch needs: the panel, the method's memory and the alerts' states. The
     * caller may move it out, leaving {0}. */
    bundle carry;
    arena heap;
} epoch;

/* After a failure there is nothing to free. */
bool epoch_run(const epoch_input *input, epoch *result, error *err);
void epoch_free(epoch *result);

/* Whether that failure rejects the survey. The next may then go on from the same `previous`. */
static inline bool epoch_blames_survey(const error *failure)
{
    return failure->kind == ERROR_INPUT || failure->kind == ERROR_NUMERIC;
}

enum { EPOCH_FIT_SIZE = 96 };

/* What was inverted and how well it fits, for the log. Returns `text`. */
const char *epoch_describe_fit(const epoch *result, char text[EPOCH_FIT_SIZE]);
