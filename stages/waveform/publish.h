/* From a station's draws to what every method gives: an ensemble and parameters; and the fit. */
#pragma once

#include "method/method.h"
#include "waveform/recall.h"

bool publish_ground(const sounding *task, const station_memory *past, const sounding_draws *draws,
                    method_output *output, error *err);

/* The parameters, the fitted trace, and time zero among the figures. */
bool publish_fit(const sounding *task, const station_settings *station, const sounding_draws *draws,
                 method_output *output, error *err);
