/* All the chosen epochs of a panel, in memory. */
#pragma once

#include "export/quantities.h"
#include "export/selection.h"

typedef struct {
    stored_epoch *epochs; /* all with the same cells and zones */
    size_t count;
    float *cells[QUANTITY_COUNT]; /* [epoch][depth][x], in place of the epochs' own */
    arena heap;
} history;

/* `parts` are those of stored_read(). Free it after a failure too. */
bool history_read(const catalogue_panel *of, unsigned parts, history *found, error *err);
void history_free(history *found);
