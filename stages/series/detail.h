/* A short series cannot hold the fine layers of real ground. Its posterior is silent about them,
 * and so its intervals are too narrow. */
#pragma once

#include "series/guide.h"

/* Adds to each member of the ensemble what the picks leave open of a simulation like those of the
 * pilot-point fit, as far as it lies beyond the series. Its mean is 0. The member's own series
 * gives way by what the picks would mistake that for, so that it still fits them. */
bool detail_add(const guide *map, error *err);
