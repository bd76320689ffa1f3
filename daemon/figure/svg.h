/* An SVG page whose text stays text, which can be searched and edited. cairo would draw its
 * outlines. */
#pragma once

#include "figure/canvas.h"

#include <stdio.h>

/* Starts as {0}, and must not move until it is closed. */
typedef struct {
    struct {
        FILE *stream;
        char *bytes;
        size_t size;
    } shapes, words;
} svg_page;

cairo_surface_t *svg_open(svg_page *page, canvas_size size);

/* Adds the text, in the pen's font and colour, above all the shapes. `y` is its baseline. False if
 * the pen is on another kind of page. */
bool svg_add_text(cairo_t *pen, double x, double y, alignment align, const char *text);

/* Writes the page, once its surface is finished. False if memory ran out. */
bool svg_close(svg_page *page, FILE *out);
