/* The first arrival of one filtered trace, found with no help from other traces. */
#pragma once

#include "traces/wave.h"

typedef struct {
    double time, sd; /* in samples; the time is NaN when there is no arrival */
    int polarity;    /* of the first lobe, 1 or -1; 0 with no arrival */
} onset;

#define NO_ONSET ((onset){.time = NAN, .sd = NAN})

/* `polarity` is that which the first lobe should have, or 0 if it is not known. */
onset onset_find(const wave *signal, double noise, int polarity);
