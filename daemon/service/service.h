/* The daemon: a supervisor that keeps the database and its children running. */
#pragma once

#include "config/site.h"

/* Runs until SIGTERM or SIGINT or, with `once`, until the inbox is worked through. SIGHUP replaces
 * `*site`. */
bool service_run(site_config *site, bool once, error *err);
