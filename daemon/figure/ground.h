/* What the two figures of shaded ground share: a panel's sections, and a station's profile. */
#pragma once

#include "figure/shading.h"

#define GROUND_LEFT (4.6 * FONT_PT)
#define GROUND_BOTTOM (3.4 * FONT_PT)
#define GROUND_NAME_HEIGHT (FONT_PT + 2)
#define GROUND_GAP (1.3 * FONT_PT)

typedef struct {
    cairo_t *pen;
    const panel_frame *frame;
    shading shade;
    stored_epoch *epochs; /* with their zones, picks and layers */
    shaded_cells *cells;
    size_t count;
    arena heap;
} ground_drawing;

/* Their subject is a ground_drawing. */
canvas_painter ground_draw_sections, ground_draw_station;

/* One column of an epoch's cells, between `left` and `right` on the page. */
void ground_draw_column(const ground_drawing *work, const plot *on, size_t epoch, int column,
                        double left, double right);

/* Strokes the path so that it shows on any colour. */
void ground_stroke(cairo_t *pen);

/* A zone's or a layer's name on a pale patch, inside that corner. */
void ground_name(cairo_t *pen, double left, double top, double width, const char *name);
