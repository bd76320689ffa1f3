/* Where the antennas were for each trace, and which gather it is of. Each function fills those
 * fields of the set's traces. A trace that is given no place is taken out of the set. */
#pragma once

#include "traces/recording.h"

enum { LAYOUT_MOST_POSITION_M = 10000 };

/* From the decoded text of a .tlf file, which is changed. */
bool layout_from_table(char *text, trace_set *set, error *err);

/* From [panel]. The set holds the traces of `runs`, one after another. */
bool layout_from_settings(const trace_settings *settings, const recording *runs, size_t run_count,
                          trace_set *set, error *err);

/* How many positions a setting's first, last and step make; 0 if it is not set or makes none. */
size_t layout_position_count(const double positions_m[3]);
