/* The rays of a table. */
#pragma once

#include "survey/layout.h"

/* The rays keep nothing of the table, and take over its notes and heading. */
bool table_rays(const table *numbers, const layout *columns, const read_options *options,
                ray_set *rays, error *err);
