/* The figures of a cell or zone that are exported, under the names of the tables. */
#pragma once

#include "moisture/summary.h"

#define MOISTURE_UNITS "m3 m-3"

typedef struct {
    const char *name, *units, *meaning;
    size_t offset; /* of a double in a `moisture` */
} quantity;

enum { QUANTITY_COUNT = 11 };
extern const quantity quantities[QUANTITY_COUNT];

static inline double quantity_of(const quantity *which, const moisture *ground)
{
    return *(const double *)((const char *)ground + which->offset);
}
