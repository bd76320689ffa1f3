/* What a survey would be worth: random grounds are surveyed and inverted as the site would, with
 * all the sources and with fewer. */
#pragma once

#include "pipeline/epoch.h"
#include "synthetic/trial.h"

#include <stdio.h>

typedef struct {
    site_config *site;
    survey *picks; /* normalised */
    trial_options ground;
    long trials;
    pool *threads;
} planning;

/* Gives the picks the times of the trial's ground. The truth's arrays belong to `heap`. */
bool planning_simulate(const planning *work, long trial, ensemble *truth, arena *heap, error *err);

/* Inverts `part` as a baseline, with a bar that bears `title`. */
bool planning_invert(const planning *work, const survey *part, const char *title, epoch *result,
                     error *err);

/* Prints a table of CSV. */
bool worth_print(const planning *work, FILE *stream, error *err);
