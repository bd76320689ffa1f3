#include "waveform/identify.h"

#include <math.h>
#include <string.h>

/* Real antennas are dipoles, so a line must fit this much better to be believed. */
static const double LINE_HANDICAP = 5;

size_t identify_guesses(const station_settings *station, station_settings guesses[MOST_GUESSES])
{
    static const antenna_kind antennas[] = {ANTENNA_DIPOLE, ANTENNA_LINE};
    static const pulse_shape shapes[] = {PULSE_GAUSSIAN, PULSE_GAUSSIAN_DOT, PULSE_RICKER};
    bool any_antenna = station->antenna == ANTENNA_AUTO, any_pulse = station->pulse == PULSE_AUTO;
    size_t count = 0;
    for (int i = 0; i < (any_antenna ? 2 : 1); i++)
        for (int k = 0; k < (any_pulse ? 3 : 1); k++, count++) {
            guesses[count] = *station;
            guesses[count].antenna = any_antenna ? antennas[i] : station->antenna;
            guesses[count].pulse = any_pulse ? shapes[k] : station->pulse;
        }
    return count;
}

/* The scale of the residuals is not yet known, and is integrated out. */
double identify_demerit(const sounding *task, const shortlist *found)
{
    return (double)task->view.count / 2 * log(found->fits[0].cost + 1e-9) +
           (task->solver.antenna == ANTENNA_LINE ? LINE_HANDICAP : 0);
}

bool identify_try(const identify_task *asked, const station_settings *guess, sounding *task,
                  shortlist *found, error *err)
{
    *found = (shortlist){0};
    if (!sounding_init(task, asked->trace, guess, asked->doubts, err))
        return false;
    if (asked->hint) {
        double values[MOST_VALUES];
        memcpy(values, asked->hint, task->space.values * sizeof *values);
        values[LOG_FREQUENCY] = task->space.of[LOG_FREQUENCY].mean;
        sounding_aligned_misfit(task, values);
        unknowns_point(&task->space, values, found->fits[found->count++].point);
    }
    return search_widely(task, asked->seed, asked->threads, found, err) &&
           search_rivals(task, asked->seed, asked->threads, found, err);
}

bool identify_best(const identify_task *asked, sounding *task, shortlist *found, error *err)
{
    station_settings guesses[MOST_GUESSES];
    size_t count = identify_guesses(asked->station, guesses);
    bool done = identify_try(asked, guesses, task, found, err);
    for (size_t i = 1; done && i < count; i++) {
        sounding rival = {0};
        shortlist its;
        done = progress_report(asked->watcher, "searching",
                               asked->progress_to * (double)i / (double)count, err) &&
               identify_try(asked, &guesses[i], &rival, &its, err);
        long solves = done ? found->solves + its.solves : 0;
        if (done && identify_demerit(&rival, &its) < identify_demerit(task, found)) {
            arena_free(&task->heap);
            *task = rival;
            *found = its;
        } else {
            arena_free(&rival.heap);
        }
        found->solves = solves;
    }
    return done;
}
