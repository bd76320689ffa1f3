/* Finds the columns from their numbers, where names are lacking or wrong. */
#pragma once

#include "survey/layout.h"

typedef struct {
    bool radar;     /* its times and distances give a radar speed */
    bool crosshole; /* its antennas move up and down rather than sideways */
    bool metres;    /* its positions are in metres */
    double spread;  /* of the speeds, relative */
} layout_verdict;

layout_verdict guess_judge(const layout *columns, const table *numbers,
                           const input_settings *input);

typedef enum { GUESS_NONE, GUESS_USUAL, GUESS_UNUSUAL, GUESS_SEVERAL } guess_outcome;

/* Sets the positions, the time and the sd of `found`, unless the outcome is GUESS_NONE. */
guess_outcome guess_layout(const table *numbers, const input_settings *input, layout *found);

/* The same for a table of positions alone, which must be in one of the usual orders. */
bool guess_pairs(const table *numbers, layout *found);
