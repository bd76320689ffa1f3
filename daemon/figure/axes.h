/* The frame of a plot, with its ticks. */
#pragma once

#include "figure/canvas.h"

#define TICK_PT 2.5

typedef struct {
    double from, to; /* at the left and right, or at the bottom and top */
} span;

typedef struct {
    rectangle area;
    span x, y;
    bool dates; /* x is in seconds since 1970 */
} plot;

typedef enum { EDGE_BOTTOM, EDGE_LEFT, EDGE_RIGHT } edge;

/* Holds no value yet. */
#define SPAN_EMPTY ((span){INFINITY, -INFINITY})

void span_include(span *range, double value);

/* Grows about its middle to `least`, and then to round numbers. */
span span_rounded(span range, double least);

double plot_x(const plot *on, double x);
double plot_y(const plot *on, double y);

/* Of the widest label along the bottom. */
double plot_label_width(cairo_t *pen, const plot *on);

enum { PLOT_TITLE_SIZE = 40 };

/* For a bottom axis of dates. Returns `title`. */
const char *plot_date_title(const plot *on, char title[PLOT_TITLE_SIZE]);

void plot_frame(cairo_t *pen, const plot *on);

/* With a `title`, which may be empty, the ticks have labels too. */
void plot_axis(cairo_t *pen, const plot *on, edge side, const char *title);
