/* A picture of a survey's gathers with their picks, as one SVG file that needs no other. */
#pragma once

#include "traces/traces.h"

bool gather_plot_write(const trace_set *set, const char *title, const char *path, error *err);
