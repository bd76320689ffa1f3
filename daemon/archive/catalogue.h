/* Which archives make up a campaign, and the alerts that they raised. archive/stored.h reads one.
 */
#pragma once

#include "alert/rule.h"
#include "config/site.h"
#include "store/store.h"

typedef struct {
    const char *path;
    int64_t acquired_at;
} catalogue_epoch;

typedef struct {
    const char *name;
    catalogue_epoch *epochs; /* in time order; one at least */
    size_t count;
} catalogue_panel;

typedef struct {
    const char *panel_name; /* NULL for the health of the whole site */
    int64_t acquired_at;
    alert_change change;
} catalogue_alert;

/* Its texts and arrays belong to `heap`. Free it after a failure too. */
typedef struct {
    const char *site_name;
    catalogue_panel *panels; /* by name; a site may have none yet */
    catalogue_alert *alerts; /* in time order */
    size_t panel_count, alert_count;
    arena heap;
} catalogue;

/* The epochs that the database shows. A replay may remove their archives at any time. */
bool catalogue_of_site(store *db, const site_config *site, catalogue *found, error *err);

/* The epochs of the last `vadose invert` into the folder. It fails if there is none. */
bool catalogue_of_folder(const char *folder, catalogue *found, error *err);

/* For a command: of `folder`, or if that is NULL of the site of `config`, which may be NULL too. */
bool catalogue_load(const char *config, const char *folder, catalogue *found, error *err);

/* Letter case does not matter. A NULL name means the only panel, or else `main`. */
const catalogue_panel *catalogue_find_panel(const catalogue *list, const char *name, error *err);

void catalogue_free(catalogue *list);
