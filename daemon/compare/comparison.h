/* A probe's readings beside the posterior. docs/compare.md has the rules and the model. */
#pragma once

#include "export/selection.h"
#include "figure/canvas.h"
#include "probe/calibration.h"
#include "probe/readings.h"

#include <stdio.h>

typedef struct {
    const char *borehole; /* of the readings that name no place, or NULL */
    double x_m;           /* the same, or NaN */
    double support_m;     /* how far a reading reaches, each way */
    double hours;         /* the most between a reading and its epoch */
    double probe_sd;      /* of the readings that state none */
} compare_options;

typedef enum {
    LEFT_NO_PANEL,
    LEFT_OUTSIDE,
    LEFT_NO_EPOCH,
    LEFT_POOR_EPOCH,
    LEFT_NOT_NEAREST,
    LEFT_REASONS
} left_reason;

/* One place at one epoch. */
typedef struct {
    size_t panel, epoch; /* in the selection */
    box support;
    const char *label; /* the borehole or zone, or empty */
    int64_t time;      /* of the reading */
    int64_t apart_s;   /* from the epoch */
    double theta, sd;  /* the mean of the repeats */
    size_t repeats;
    double mean, radar_sd, p05, p95; /* the posterior of moisture */
    double index, index_sd;          /* that of sqrt(eps) */
    bool covered;
} match;

/* Starts as {0}. */
typedef struct {
    const selection *chosen;
    compare_options options;
    match *matches; /* by panel, epoch and place */
    size_t count, readings;
    size_t left_out[LEFT_REASONS];
    size_t boxed;    /* readings that were set against a box, and not a station's layer */
    size_t unplaced; /* those that were set against the panel's whole width */
    size_t fitted;   /* matches that the calibration used; 0 if there is none */
    calibration fit;
    arena heap;
} comparison;

extern const char *const LEFT_REASON_TEXTS[LEFT_REASONS];

/* The steps, in order. The matches borrow from the readings. */
bool comparison_match(comparison *work, const reading_list *readings, error *err);
bool comparison_measure(comparison *work, error *err);
bool comparison_calibrate(comparison *work, error *err);

/* Prints lines of site.conf: the agreement as comments, and then the calibration. */
void comparison_print(const comparison *work, FILE *out);
bool comparison_write_csv(const comparison *work, const char *path, error *err);
bool comparison_draw(comparison *work, const canvas_file *file, error *err);

/* Orders the places of one panel; 0 for the same. */
int match_place_order(const match *one, const match *other);
