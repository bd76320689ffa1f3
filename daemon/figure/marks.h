/* The marks that plots share, and their legend. */
#pragma once

#include "figure/canvas.h"

typedef enum {
    MARK_LINE,
    MARK_BAND,
    MARK_DASHES,
    MARK_POINT,
    MARK_HOLLOW,
    MARK_UP,
    MARK_DOWN,
} mark;

typedef struct {
    mark look;
    const char *text; /* NULL leaves the entry out */
} legend_entry;

/* Paints the current path as a line, a band or dashes. */
void mark_path(cairo_t *pen, mark look);

/* Any of the others. */
void mark_at(cairo_t *pen, mark look, double x, double y);

/* Fills lines of that width from the top of the canvas, and returns the height that they took. */
double mark_legend(cairo_t *pen, double left, double width, const legend_entry *entries,
                   size_t count);
