/* What must hold between the keys of site.conf, and what follows from them. */
#pragma once

#include "config/sections.h"

/* Completes the site once every line is read. A message names the line at fault. */
bool site_check(site_config *site, section *list, error *err);
