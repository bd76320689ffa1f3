/* The surveys in a list of files, in the order in which they become epochs. */
#pragma once

#include "config/site.h"

typedef struct {
    survey picks;
    const char *path; /* borrowed */
    size_t panel;     /* from 0, the same for all surveys of one panel */
} campaign_entry;

enum { CAMPAIGN_MOST_CAUSES = 50 };

/* Starts as {0}. */
typedef struct {
    campaign_entry *entries; /* by time, then panel */
    size_t count, room;
    size_t panel_count;
    size_t failures; /* files and surveys left out for a fault, each of them logged */
    const char *causes[CAMPAIGN_MOST_CAUSES]; /* of the first of them; NULL if memory was out */
    arena heap;
} campaign;

/* Only a fault of the system makes it fail. Free `found` after a failure too. */
bool campaign_read(const site_config *site, char *const *paths, size_t count, campaign *found,
                   error *err);

/* Logs and counts a survey that is left out. */
void campaign_reject(campaign *found, const error *cause);
void campaign_free(campaign *found);
