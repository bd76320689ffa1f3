/* Which sections site.conf has, and where their values go. */
#pragma once

#include "config/site.h"

enum { MOST_NAMED_SECTIONS = 1000, SECTION_NAME_SIZE = PANEL_NAME_SIZE };

/* A table of keys, and the struct that it fills. Two may share one header in the file. */
typedef struct section {
    const setting_section *table;
    const char *name; /* NULL unless the section takes one */
    void *values;
    int line;       /* of its first header; 0 if the file has none */
    int *key_lines; /* likewise, for each key */
    struct section *next;
} section;

extern const setting_section grid_settings, inversion_settings, extent_settings, zone_settings;

/* Gives the site its defaults, and lists the sections that take no name. The list lives in the
 * site's heap and points into `site`, so it is good only until that is moved. */
section *sections_begin(site_config *site, error *err);

/* Finds the section `[word name]` in the list, or adds it to the list and to the site. */
section *sections_open(section *list, site_config *site, const char *word, const char *name,
                       error *err);

/* The first section from `list` on with that header. Letter case does not matter. */
section *sections_find(section *list, const char *word, const char *name);

/* Every table of keys, for messages and for the manual. NULL past the last. */
const setting_section *sections_table(size_t index);
