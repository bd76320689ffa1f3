/* The parts of an archive that prediction needs. They touch only what lies under a checksum. */
#pragma once

#include "archive/source.h"
#include "method/method.h"

int64_t read_date(source *from, const char *group, const char *name);
panel read_cells(source *from);
pick *read_pick_list(source *from, size_t count);

/* Without `baseline_ns_m`. */
void read_ensemble(source *from, ensemble *ground, pick_errors *errors);
