/* For inner loops, where fmin() and fmax() would be calls. */
#pragma once

/* NaN gives `low`. */
static inline double clamped(double value, double low, double high)
{
    value = value > low ? value : low;
    return value < high ? value : high;
}
