/* One survey of one panel, as the readers give it and the methods take it. */
#pragma once

#include "core/error.h"
#include "core/grid.h"
#include "core/notes.h"
#include "survey/surface_trace.h"

#include <stdint.h>

enum { SURVEY_MOST_PICKS = 200000, PANEL_MOST_CELLS = 100000, PANEL_NAME_SIZE = 128 };

typedef struct {
    double tx_x_m, tx_depth_m, rx_x_m, rx_depth_m;
    double time_ns;
    double sd_ns; /* as stated; 0 when it is not */
} pick;

/* Starts as {0}. */
typedef struct {
    pick *picks; /* from malloc; physically possible, in the file's order */
    size_t count;
    size_t dropped;   /* impossible picks, left out */
    double period_ns; /* of the wave, when the picks were made from traces; else 0 */
    bool dated;
    int64_t acquired_at;              /* seconds since 1970, UTC */
    char panel_name[PANEL_NAME_SIZE]; /* empty when the file names none */
    notes assumptions;                /* how the file was understood */
    notes warnings;                   /* what the epoch should warn of */
    surface_trace trace;              /* a surface station has this, and no picks */
} survey;

void survey_free(survey *picks);

/* The straight distance between the antennas. */
double pick_distance_m(const pick *ray);

/* Puts picks in an order and direction that depend neither on the order of the file's rows nor
 * on which hole it calls the transmitter's: most picks get the transmitter on the left. Positions
 * within a millimetre become one. Every method is given picks in this form. */
bool survey_normalise(survey *picks, error *err);
