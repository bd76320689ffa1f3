/* The antenna pairs of a survey file, for commands that give them new times. */
#pragma once

#include "survey/survey.h"

/* `config` and `panel_name` may be NULL. A file with several panels needs the name of one, and a
 * file with one is given that name. The caller frees `pairs` after a success. */
bool pairs_read(const char *path, const char *config, const char *panel_name, survey *pairs,
                error *err);

/* The same for a file that must have times. */
bool picks_read(const char *path, const char *config, const char *panel_name, survey *picks,
                error *err);
