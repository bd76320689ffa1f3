/* Complex arithmetic without calls or branches, so that a loop over it becomes vector code. */
#pragma once

#include <math.h>
#include <stdint.h>
#include <string.h>

#define LANE static inline __attribute__((always_inline))

typedef struct {
    float re, im;
} lane;

LANE lane lane_add(lane a, lane b)
{
    return (lane){a.re + b.re, a.im + b.im};
}

LANE lane lane_less(lane a, lane b)
{
    return (lane){a.re - b.re, a.im - b.im};
}

LANE lane lane_times(lane a, lane b)
{
    return (lane){a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

LANE lane lane_over(lane a, lane b)
{
    float scale = 1 / (b.re * b.re + b.im * b.im);
    return lane_times(a, (lane){b.re * scale, -b.im * scale});
}

/* By masks, since a compiler may turn ?: into a branch. */
LANE float lane_choose(int32_t first, float a, float b)
{
    int32_t a_bits, b_bits;
    memcpy(&a_bits, &a, sizeof a);
    memcpy(&b_bits, &b, sizeof b);
    a_bits = (a_bits & -first) | (b_bits & ~-first);
    memcpy(&a, &a_bits, sizeof a);
    return a;
}

/* The root with a positive real part. */
LANE lane lane_root(lane a)
{
    float larger = sqrtf(0.5F * (sqrtf(a.re * a.re + a.im * a.im) + fabsf(a.re)));
    float lesser = 0.5F * a.im / larger;
    return (lane){lane_choose(a.re >= 0, larger, fabsf(lesser)),
                  lane_choose(a.re >= 0, lesser, copysignf(larger, a.im))};
}

LANE int32_t lane_nearest(float value)
{
    return (int32_t)(value + copysignf(0.5F, value));
}

/* The real part is kept within what can matter, which also keeps products from going subnormal. */
LANE float lane_growth(float power)
{
    const float least = -25, most = 5;
    power = lane_choose(power > least, power, least);
    power = lane_choose(power < most, power, most);
    int32_t doublings = lane_nearest(power * (float)M_LOG2E);
    float x = power - (float)doublings * (float)M_LN2;
    int32_t bits = (doublings + 127) * (1 << 23);
    float scale;
    memcpy(&scale, &bits, sizeof scale);
    return scale *
           (1 + x * (1 + x * (1 / 2.F +
                              x * (1 / 6.F + x * (1 / 24.F + x * (1 / 120.F + x * (1 / 720.F)))))));
}

/* To a few parts in a million, by the series for a quarter of the angle. */
LANE lane lane_exp(lane a)
{
    float turns = a.im * (float)(M_1_PI / 2);
    float x = (turns - (float)lane_nearest(turns)) * (float)M_PI_2;
    float xx = x * x;
    lane turn = {1 - xx * (1 / 2.F - xx * (1 / 24.F - xx * (1 / 720.F - xx * (1 / 40320.F)))),
                 x * (1 - xx * (1 / 6.F - xx * (1 / 120.F - xx * (1 / 5040.F))))};
    turn = lane_times(turn, turn);
    turn = lane_times(turn, turn);
    float size = lane_growth(a.re);
    return (lane){size * turn.re, size * turn.im};
}
