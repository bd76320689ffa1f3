/* Finds a weak first arrival by its likeness to the first cycle of the traces around it. */
#pragma once

#include "traces/onset.h"

enum { PATTERN_POINTS_A_PERIOD = 24, PATTERN_QUIET_POINTS = 12 };
enum { PATTERN_POINTS = PATTERN_QUIET_POINTS + PATTERN_POINTS_A_PERIOD };

/* Half a period of quiet and the first cycle, summed over traces of one polarity. Starts as {0}. */
typedef struct {
    double shape[PATTERN_POINTS];
    double weight;
    double weighted_sd; /* of the onsets that it was made from */
    int polarity;
} pattern;

void pattern_add(pattern *model, const wave *signal, onset arrival);

/* The best match within `reach` samples of `expected`, if noise could not have made it. */
onset pattern_find(const pattern *model, const wave *signal, double noise, double expected,
                   double reach);
