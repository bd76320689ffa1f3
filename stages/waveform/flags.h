/* Warnings about a station's posterior: where it is wide or has two modes, which is how Aziz et al.
 * tell the estimates that are wrong, where it presses on a limit, and where the model does not
 * suit the trace. */
#pragma once

#include "core/notes.h"
#include "moisture/pdf.h"
#include "waveform/chains.h"

/* Whether two peaks, each with a fair share, lie further apart than `apart` with a deep valley
 * between them. `modes` then gets their places. */
bool flags_two_modes(const pdf *density, double apart, double modes[2]);

bool flags_raise(const sounding *task, const station_settings *station, const sounding_draws *draws,
                 notes *warnings, error *err);
