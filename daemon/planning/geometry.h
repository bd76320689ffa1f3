/* The antenna pairs of a planned survey, and parts of a survey chosen by their sources. */
#pragma once

#include "core/arena.h"
#include "survey/survey.h"

/* Two vertical boreholes, at x 0 and `spacing_m`. */
typedef struct {
    double spacing_m, top_m, bottom_m, step_m;
    double most_angle_deg;
} geometry;

/* The caller frees `pairs`, after a failure too. */
bool geometry_pairs(const geometry *layout, survey *pairs, error *err);

/* For each pick of a normalised survey, the number of its source from the top down. `count` gets
 * how many there are. NULL when memory ran out. */
size_t *geometry_sources(const survey *picks, size_t *count, arena *heap);

/* Copies to `part`, which the caller frees, the picks whose source[pick] is the middle one of each
 * `every`; or, unless `chosen`, all the others. */
bool geometry_select(const survey *picks, const size_t *source, size_t every, bool chosen,
                     survey *part, error *err);
