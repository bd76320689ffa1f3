/* A table that holds one trace: times, and amplitudes. */
#pragma once

#include "survey/rays.h"
#include "survey/table.h"

#include <stdio.h>

/* Whether it names an amplitude and no antenna, or is only two columns bound for a station. */
bool table_is_trace(const table *numbers, const read_options *options);

/* Fills the trace of `rays`, which take over the table's notes and heading. */
bool table_trace(const table *numbers, const read_options *options, ray_set *rays, error *err);

/* As CSV of time_ns and amplitude. */
void trace_table_write(FILE *stream, const surface_trace *trace);
