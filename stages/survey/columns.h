/* Settles a table's layout: by the setting, else by its names, else by its numbers. */
#pragma once

#include "survey/layout.h"

/* Adds what it assumed to the table's notes. */
bool columns_choose(table *numbers, const read_options *options, layout *found, error *err);
