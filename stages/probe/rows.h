/* From the rows of a probe's table to readings in metres, m3/m3 and UTC. */
#pragma once

#include "probe/form.h"
#include "probe/readings.h"

/* A table with no dates takes that of a title, or of the file's `name`. */
bool probe_rows_read(const sheet *page, const probe_form *form, const char *name,
                     const read_options *options, reading_list *found, notes *assumed, error *err);
