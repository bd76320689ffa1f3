/* What the page holds of one epoch: a summary, which it has of every epoch, and the detail, which
 * it has of as many as fit. `settings` are those of the epoch's archive. */
#pragma once

#include "archive/stored.h"
#include "config/site.h"

#include <jansson.h>

enum {
    SUMMARY_PARTS = STORED_CELLS | STORED_ZONES | STORED_STATION,
    DETAIL_PARTS = STORED_CELL_PDFS | STORED_ZONES | STORED_PARAMETERS | STORED_PICKS |
                   STORED_SIRT | STORED_CHAINS | STORED_STATION,
};

json_t *leaf_summary(const stored_epoch *found, const site_config *settings);
json_t *leaf_detail(const stored_epoch *found, const site_config *settings);

/* The zones and their rules, in the order of the summary's figures. */
json_t *leaf_zones(const stored_epoch *found, const site_config *settings);
