/* The readings of a neutron probe or of TDR, from a table of text or a workbook. */
#pragma once

#include "survey/options.h"

/* What the file does not give is NaN or NULL. */
typedef struct {
    int64_t time;
    double top_m, bottom_m; /* equal, unless the file gives an interval */
    double x_m, y_m;
    const char *borehole, *panel, *zone;
    double theta, sd;
    int line;
} reading;

/* Starts as {0}. */
typedef struct {
    reading *items;
    size_t count, capacity;
    arena heap;
} reading_list;

/* Adds the file's readings, and says in `assumed` how it was understood. */
bool readings_read(const char *path, const read_options *options, reading_list *found,
                   notes *assumed, error *err);
void readings_free(reading_list *found);
