/* The figures of `vadose export`, each of one panel. One that has nothing to show fails with
 * ERROR_SETTINGS. */
#pragma once

#include "export/selection.h"
#include "figure/canvas.h"

typedef enum {
    FIGURE_MOISTURE,
    FIGURE_CHANGE,
    FIGURE_UNCERTAINTY,
    FIGURE_PROBABILITY,
    FIGURE_ZONES,
    FIGURE_KINDS
} figure_kind;

typedef struct {
    figure_kind kind;
    size_t most_epochs;          /* of a figure of sections, which spreads them evenly */
    double drop_by, theta_below; /* what the probability is of; with both NaN, the first alert */
} figure_options;

/* Any kind but FIGURE_ZONES. */
bool figure_sections(const catalogue_panel *of, const panel_frame *frame,
                     const figure_options *options, const canvas_file *file, error *err);

bool figure_zones(const catalogue_panel *of, const catalogue *list, const canvas_file *file,
                  error *err);
