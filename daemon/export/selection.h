/* The part of a campaign that a command works on. */
#pragma once

#include "archive/archive.h"
#include "export/frame.h"

/* Each may be NULL. */
typedef struct {
    const char *config;
    const char *folder; /* the output of `vadose invert`, in place of the site */
    const char *panel_name;
    const char *from, *to; /* dates */
    const char *at;        /* dates with commas between: the epoch nearest to each */
} selection_options;

typedef struct {
    site_config site;
    catalogue list;      /* with only what was chosen: one epoch at least */
    panel_frame *frames; /* for each of its panels */
} selection;

/* Free it after a failure too. */
bool selection_load(const selection_options *options, selection *chosen, error *err);
void selection_free(selection *chosen);

/* The epoch that is nearest in time. */
size_t selection_nearest(const catalogue_panel *of, int64_t time);

/* A name for the panel that is safe in a path and in XML, and that no other panel has. */
const char *selection_stem(const catalogue_panel *of, char stem[ARCHIVE_NAME_SIZE]);

/* The settings that gave an epoch. The caller frees them. */
bool selection_settings(const stored_epoch *of, site_config *settings, error *err);
