#pragma once
#include <stdlib.h>
static inline double T(const char *name, double v)
{
    const char *t = getenv(name);
    return t ? atof(t) : v;
}
