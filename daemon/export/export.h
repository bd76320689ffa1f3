/* What `vadose export` writes, given the name of its output. */
#pragma once

#include "export/formats.h"
#include "figure/figures.h"

/* By result_table_id and by figure_kind; each ends with NULL. */
extern const char *const export_table_names[], *const export_figure_names[];

typedef struct {
    const char *path;    /* a file, known by its ending; "-"; or else a folder */
    const char *formats; /* for a folder, with commas between; NULL for the usual ones */
    int table, figure;   /* -1 for all in a folder, and to go by a file's name */
    figure_options sections;
    double width_mm, dpi;
} export_options;

/* Finds the faults of the command line, before any epoch is read. `source` may be NULL. */
bool export_check(const export_options *options, const char *source, error *err);

bool export_write(const selection *chosen, const export_options *options, error *err);
