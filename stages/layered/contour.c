#include "layered/contour.h"

#include <math.h>

enum { HALF = CONTOUR_PANEL / 2, HANKEL_TERMS = 9 };

/* Gauss-Legendre on -1 to 1, the positive half; and Gauss-Laguerre. */
static const double LEGENDRE_AT[HALF] = {0.1834346425, 0.5255324099, 0.7966664774, 0.9602898565};
static const double LEGENDRE_WEIGHT[HALF] = {0.3626837834, 0.3137066459, 0.2223810345,
                                             0.1012285363};
static const double LAGUERRE_AT[HALF] = {0.3225476896, 1.7457611012, 4.5366202969, 9.3950709123};
static const double LAGUERRE_WEIGHT[HALF] = {0.6031541043, 0.3574186924, 0.0388879085,
                                             0.0005392947};

/* In radians over the offset. Terms grow by exp(RISE) before they cancel. */
static const double RISE = 2.5, LEVEL_PANEL = 6, CLEARANCE = 6;
static const double PANEL_GROWTH = 3.5;

/* What a wavenumber adds at the receiver: J0 and J2 for dipoles, the cosine alone for a line. */
typedef struct {
    double complex even, second;
} spreading;

/* The trapezoid rule is exact for these means over the azimuth, once it has a point a radian. */
static spreading standing_wave(antenna_kind antenna, double complex phase)
{
    if (antenna == ANTENNA_LINE)
        return (spreading){ccos(phase), 0};
    int points = (int)(cabs(phase) / 4) + 6;
    spreading mean = {0};
    for (int i = 0; i < points; i++) {
        double along = cos(M_PI_2 * (i + 0.5) / points);
        double complex term = ccos(phase * along) / points;
        mean.even += term;
        mean.second += (1 - 2 * along * along) * term;
    }
    return mean;
}

/* The asymptotic series of the Hankel function of the first (`sign` 1) or second kind (-1). */
static double complex hankel(int order, int sign, double complex phase)
{
    double complex term = 1, sum = 1;
    for (int k = 1; k < HANKEL_TERMS; k++) {
        term *= sign * I * (4 * order * order - (2 * k - 1) * (2 * k - 1)) / (8 * k * phase);
        sum += term;
    }
    return csqrt(M_2_PI / phase) * cexp(sign * I * (phase - order * M_PI_2 - M_PI_4)) * sum;
}

static spreading travelling_wave(antenna_kind antenna, int sign, double complex phase)
{
    if (antenna == ANTENNA_LINE)
        return (spreading){cexp(sign * I * phase) / 2, 0};
    return (spreading){hankel(0, sign, phase) / 2, hankel(2, sign, phase) / 2};
}

static void put(split_complex array, size_t at, double complex value)
{
    array.re[at] = (float)creal(value);
    array.im[at] = (float)cimag(value);
}

static void add_node(const contour_plan *plan, double complex k, double complex weight,
                     spreading wave, contour *rule)
{
    double complex second = plan->antenna == ANTENNA_ENDFIRE ? -wave.second : wave.second;
    weight *= plan->antenna == ANTENNA_LINE ? M_1_PI : k * M_1_PI / 4;
    put(rule->squared, rule->count, k * k);
    put(rule->te, rule->count, weight * (wave.even - second));
    put(rule->tm, rule->count++, weight * (wave.even + second));
}

/* A rule with no arrays is only counted. */
static void add_panel(const contour_plan *plan, double complex from, double complex to,
                      contour *rule)
{
    if (!rule->te.re) {
        rule->count += CONTOUR_PANEL;
        return;
    }
    double complex half = (to - from) / 2;
    for (int i = 0; i < CONTOUR_PANEL; i++) {
        double complex k = from + half * (1 + (i % 2 ? 1 : -1) * LEGENDRE_AT[i / 2]);
        add_node(plan, k, half * LEGENDRE_WEIGHT[i / 2],
                 standing_wave(plan->antenna, k * plan->offset_m), rule);
    }
}

static void add_tails(const contour_plan *plan, double from, contour *rule)
{
    for (int i = 0; i < CONTOUR_PANEL; i++) {
        int sign = i % 2 ? 1 : -1;
        double complex step = sign * I / plan->offset_m;
        double complex k = from + step * LAGUERRE_AT[i / 2];
        add_node(plan, k, step * LAGUERRE_WEIGHT[i / 2] * exp(LAGUERRE_AT[i / 2]),
                 travelling_wave(plan->antenna, sign, k * plan->offset_m), rule);
    }
}

/* Up at 45 degrees, along, and down again. Returns where it meets the real axis. The first panel
 * must resolve the air's branch point, and the narrow beam that returns from the deepest layer. */
static double add_panels(const contour_plan *plan, contour *rule)
{
    double rise = RISE / plan->offset_m;
    double first = fmin(1.5 * plan->air_k, 4 * sqrt(plan->air_k / plan->deepest_m));
    int climbs = (int)ceil(log(fmax(rise / first, 1)) / log(PANEL_GROWTH));
    double complex at = 0;
    for (int i = climbs; i >= 0; i--) {
        double complex next = (1 + I) * rise * pow(PANEL_GROWTH, -i);
        add_panel(plan, at, next, rule);
        at = next;
    }
    double length = fmax(plan->most_k - rise, 0);
    int levels = (int)ceil(length * plan->offset_m / LEVEL_PANEL);
    for (int i = 0; i < levels; i++, at += length / levels)
        add_panel(plan, at, at + length / levels, rule);
    double end = creal(at) + CLEARANCE / plan->offset_m;
    add_panel(plan, at, end, rule);
    return end;
}

size_t contour_size(const contour_plan *plan)
{
    contour counted = {0};
    add_panels(plan, &counted);
    return counted.count + CONTOUR_PANEL;
}

bool contour_lay(const contour_plan *plan, arena *heap, contour *rule)
{
    size_t size = contour_size(plan);
    float *all = ARENA_NEW(heap, float, 6 * size);
    if (!all)
        return false;
    *rule = (contour){.squared = {all, all + size},
                      .te = {all + 2 * size, all + 3 * size},
                      .tm = {all + 4 * size, all + 5 * size}};
    add_tails(plan, add_panels(plan, rule), rule);
    return true;
}
