/* Which column of a table holds what. */
#pragma once

#include "survey/rays.h"
#include "survey/table.h"

enum { NO_COLUMN = -1 };

/* Each member is a column's index, or NO_COLUMN. */
typedef struct {
    int at[ENDS][AXES];
    int holes[ENDS];
    int time, sd, valid, date, clock, panel;
    vertical_choice vertical;
} layout;

layout layout_empty(void);

/* From names in the order of the columns, as the header or the setting `columns` gives them.
 * `numbers` may be NULL. Fails if two columns claim to be the same. */
bool layout_from_names(const column_name *names, int count, const table *numbers, layout *found,
                       error *err);

/* Reads the setting `columns`. Fails with ERROR_SETTINGS. */
bool layout_from_setting(const char *columns, layout *found, error *err);

/* What it lacks to place both antennas, as a column's name, or NULL. */
const char *layout_lacks(const layout *columns);

ray_geometry layout_geometry(const layout *columns);

/* States it in the words of the setting `columns`. */
void layout_describe(const layout *columns, int width, notes *list);

/* The numbers of one row, with all positions in one unit. */
ray layout_ray(const layout *columns, const table *numbers, size_t row);

/* Gives the set the geometry and the units that the columns state. */
void layout_label(const layout *columns, const table *numbers, ray_set *rays);
