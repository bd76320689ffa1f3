/* A drawing that is saved as SVG, PDF or PNG. Lengths are in points, from the top left. */
#pragma once

#include "core/error.h"
#include "figure/colour.h"

#include <cairo.h>
#include <stddef.h>

#define FONT_PT 8.0
#define LINE_PT 0.6
#define PT_PER_MM (72 / 25.4)
#define USUAL_WIDTH_MM 174.0 /* two columns of a journal */
#define USUAL_DPI 300.0
#define MOISTURE_SIGN "m\u00B3/m\u00B3"

/* The path's ending chooses the format. */
typedef struct {
    const char *path;
    double width_mm; /* at most */
    double dpi;      /* of a PNG */
} canvas_file;

typedef struct {
    double left, top, width, height;
} rectangle;

typedef enum { ALIGN_LEFT, ALIGN_CENTRE, ALIGN_RIGHT } alignment;

extern const colour INK, PAPER, ACCENT, WARNING;

bool canvas_knows(const char *path);

typedef struct {
    double width, height;
} canvas_size;

/* Draws within that width, and returns the size that it took. */
typedef canvas_size canvas_painter(cairo_t *pen, double width, void *subject);

/* Paints twice: to learn the size, and then into the file. */
bool canvas_save(const canvas_file *file, canvas_painter *paint, void *subject, error *err);

void canvas_colour(cairo_t *pen, colour of);
void canvas_line(cairo_t *pen, double x0, double y0, double x1, double y1);
void canvas_box(cairo_t *pen, rectangle area);
void canvas_dot(cairo_t *pen, double x, double y, double radius);

/* `y` is the middle of the capitals. Text that is wider than `room` is cut short. */
void canvas_text(cairo_t *pen, double x, double y, alignment align, double room, const char *text);

/* The same, centred and reading upward. */
void canvas_upright_text(cairo_t *pen, double x, double y, const char *text);

/* "(a) Text", with the letter in bold. */
void canvas_title(cairo_t *pen, double x, double y, double room, size_t index, const char *text);

double canvas_text_width(cairo_t *pen, const char *text);
