/* Local time to UTC. The C library can do this only through the process's environment. */
#pragma once

#include "core/error.h"

#include <stdint.h>

/* `*seconds` goes in as the local clock's reading, counted as if it were UTC. The zone is an IANA
 * name such as Europe/Copenhagen, an offset such as +01:00 or UTC+1, or NULL for UTC. */
bool timezone_to_utc(const char *timezone, int64_t *seconds, error *err);
