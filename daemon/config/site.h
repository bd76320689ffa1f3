/* A site's settings, as loaded from site.conf and checked. */
#pragma once

#include "alert/delivery.h"
#include "survey/options.h"
#include "web/options.h"

#include <limits.h>

enum { SITE_MOST_THREADS = 1024 };

/* A [zone NAME] section. A range that is not set is NaN, and stands for the panel's own. */
typedef struct {
    const char *name;
    const char *panel;
    double x_m[2], depth_m[2];
} zone_options;

/* The extent that a [panel NAME] section sets, likewise. */
typedef struct {
    const char *name;
    double x_m[2], depth_m[2];
} panel_extent;

/* It may be moved by assignment. Paths are absolute. */
typedef struct {
    const char *path; /* NULL when there is no file, and all is default */
    const char *name, *inbox, *state;
    double silent_hours; /* NaN when silence raises no alert */
    double settle_seconds, scan_seconds, stall_seconds, checkpoint_seconds;
    const char *database_url; /* NULL for the daemon's own cluster */

    read_options reading;

    double cell_m;
    bool air;
    const char *method_name;
    const method *method;
    const void *method_options;
    void **options_of_methods; /* in the order of `methods` */
    long seed;
    long threads; /* 0 for all */
    error_options errors;
    petrophysics soil;

    panel_extent *panels;
    zone_options *zones;
    alert_rule *alerts;
    size_t panel_count, zone_count, alert_count;
    layer_settings *layers;
    size_t layer_count;
    notify_options notify;
    web_options web;

    notes warnings; /* for the log */
    arena heap;
} site_config;

typedef enum { SITE_REQUIRED, SITE_OPTIONAL } site_need;

/* A NULL `path` means ./site.conf, which with SITE_OPTIONAL need not exist. Every failure is
 * ERROR_SETTINGS, and leaves nothing to free. */
bool site_load(const char *path, site_need need, site_config *site, error *err);
void site_free(site_config *site);

/* The same from a file's bytes. Paths count from `folder`, which is absolute. */
bool site_parse(const char *bytes, size_t size, const char *folder, site_config *site, error *err);

/* NULL if the site has no such [panel]. Letter case does not matter in the name of a panel. */
const panel_extent *site_extent(const site_config *site, const char *panel_name);
bool zone_is_in(const zone_options *zone, const char *panel_name);

/* NULL unless the panel is a [surface] station. */
const station_settings *site_station(const site_config *site, const char *panel_name);

/* A station's is always `waveform`. `options` may be NULL, or gets the method's settings. */
const method *site_method(const site_config *site, const char *panel_name, const void **options);

/* The file's path below the inbox; false if it lies elsewhere. A link lies where it is. */
bool site_inner_path(const site_config *site, const char *path, char inner[PATH_MAX]);

/* The subfolder of the inbox that the file lies in or below; empty if there is none. */
void site_panel_of_inner(const char *inner, char name[PANEL_NAME_SIZE]);
void site_folder_panel(const site_config *site, const char *path, char name[PANEL_NAME_SIZE]);

/* Overrides `[inversion] method`. */
bool site_choose_method(site_config *site, const char *name, error *err);

/* Every setting that bears on the panel's results once its picks are read, in the form of
 * site.conf. It holds no secret. From malloc; NULL if memory is out. */
char *site_describe(const site_config *site, const char *panel_name);

enum { FINGERPRINT_SIZE = 17 };

/* Hex digits that change when those settings do, and so call for a replay of the panel. A release
 * that adds a key leaves them as they are. */
bool site_fingerprint(const site_config *site, const char *panel_name,
                      char fingerprint[FINGERPRINT_SIZE], error *err);
