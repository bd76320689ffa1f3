/* The posterior over a probe's supports, from the members that an archive keeps. */
#pragma once

#include "archive/stored.h"

/* Under this "soil", moisture is sqrt(eps). */
extern const petrophysics SUPPORT_INDEX;

/* The supports become the map's zones. Free its heap after a failure too. */
bool support_summarise(const stored_epoch *epoch, const box *supports, size_t count,
                       const petrophysics *soil, moisture_map *map, error *err);
