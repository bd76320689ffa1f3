/* The sweeps for any processor: four vectors of 4 sources, which compilers give to NEON or SSE2. */
#include "forward/sweep.h"

#include <math.h>
#include <stdint.h>

#define TARGET
enum { LANES = 4 };
typedef float lanes __attribute__((vector_size(LANES * sizeof(float)), may_alias));
typedef int32_t lane_mask __attribute__((vector_size(sizeof(lanes))));
typedef uint64_t mask_halves __attribute__((vector_size(sizeof(lanes))));

static inline lanes splat(float value)
{
    return (lanes){value, value, value, value};
}

static inline lanes if_less(lanes a, lanes b, lanes yes, lanes no)
{
    lane_mask less = a < b;
    return (lanes)((less & (lane_mask)yes) | (~less & (lane_mask)no));
}

static inline lanes least(lanes a, lanes b)
{
    return if_less(a, b, a, b);
}

static inline lanes most(lanes a, lanes b)
{
    return if_less(b, a, a, b);
}

static inline lanes root(lanes a)
{
    return (lanes){sqrtf(a[0]), sqrtf(a[1]), sqrtf(a[2]), sqrtf(a[3])};
}

static inline bool any_less(lanes a, lanes b)
{
    mask_halves less = (mask_halves)(a < b);
    return (less[0] | less[1]) != 0;
}

#include "forward/sweep.inc"

#include "forward/adjoint.inc"

const sweeper SWEEPER_PORTABLE = {LANES, spread, retrace};
