/* What a section shows in each cell, and the key to its colours. */
#pragma once

#include "figure/axes.h"
#include "figure/figures.h"

/* One epoch's cells, [x][depth]. */
typedef struct {
    float *value, *sd;
} shaded_cells;

typedef struct {
    figure_kind kind;
    alert_rule rule; /* the threshold of FIGURE_PROBABILITY */
    int64_t baseline_at;
    span range;
    bool faded; /* some cell is poorly known */
} shading;

bool shading_start(const figure_options *options, const catalogue_panel *of, shading *shade,
                   error *err);

/* Whether the baseline has nothing to show. */
bool shading_is_of_change(const shading *shade);

bool shading_read(const shading *shade, const char *path, shaded_cells *found, arena *heap,
                  error *err);

/* Chooses one range for all the epochs. */
void shading_fit(shading *shade, const shaded_cells *epochs, size_t count, size_t cells);

colour shading_colour(const shading *shade, const shaded_cells *epoch, size_t cell);

/* Fills `area`, and takes SHADING_KEY_WIDTH from its left edge. */
void shading_draw_key(cairo_t *pen, const shading *shade, rectangle area);

#define SHADING_KEY_WIDTH (7.2 * FONT_PT)
