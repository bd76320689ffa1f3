/* What `vadose export` writes, given the name of its output. */
#pragma once

#include "export/formats.h"
#include "figure/figures.h"

typedef struct {
    const char *path;           /* a file, known by its ending; "-"; or else a folder */
    const char *formats;        /* for a folder, with commas between; NULL for the usual ones */
    const char *table, *figure; /* for a file; NULL to go by its name */
    figure_options sections;
    double width_mm, dpi;
} export_options;

/* Finds the faults of the command line, before any epoch is read. `source` may be NULL. */
bool export_check(const export_options *options, const char *source, error *err);

bool export_write(const selection *chosen, const export_options *options, error *err);
