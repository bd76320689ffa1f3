/* Tells an antenna's kind and its pulse from a trace, where nobody has said what they are. */
#pragma once

#include "core/progress.h"
#include "waveform/search.h"

enum { MOST_GUESSES = 6 };

/* The station with each antenna and pulse that it leaves open. Returns how many. */
size_t identify_guesses(const station_settings *station, station_settings guesses[MOST_GUESSES]);

/* How badly the best fit explains the trace, as a log likelihood ratio against other guesses for
 * the same trace. The sounding's law of residuals is still its first. */
double identify_demerit(const sounding *task, const shortlist *found);

typedef struct {
    const surface_trace *trace;
    const station_settings *station; /* its offset is known */
    const model_doubts *doubts;
    const double *hint; /* values that are worth a try, or NULL */
    uint64_t seed;
    pool *threads;
    const progress *watcher;
    double progress_to;
} identify_task;

/* One guess, searched widely. Free the sounding's heap after a failure too. */
bool identify_try(const identify_task *asked, const station_settings *guess, sounding *task,
                  shortlist *found, error *err);

/* The same for the best of the guesses. */
bool identify_best(const identify_task *asked, sounding *task, shortlist *found, error *err);
