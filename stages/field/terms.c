#include "field/terms.h"

#include <math.h>

/* Shifts are capped: left free on real data, they take over the signal of the soil. */
const term_family term_families[TERM_KINDS] = {
    [TERM_STEEP] = {"steep_ray", true, -0.3, {0.5, 0, 0}},
    [TERM_ANGLE] = {"angle", true, 0, {0.1, 0.7, 1}},
    [TERM_TILT] = {"tilt", true, 0, {0.2, 0, 0}},
    [TERM_AIR] = {"air_wave", true, 0, {0.7, 0, 0}},
    [TERM_SMOOTH_SHIFT] = {"smooth_shift", true, 0, {0.2, 0.3, 0.5}},
    [TERM_ROUGH_SHIFT] = {"rough_shift", true, 0, {0.07, 0.7, 0.5}},
    [TERM_TIME_ZERO] = {"time_zero", false, 0, {0, 0, 0}}, /* its sd is a setting */
    [TERM_GATHER] = {"gather", false, 0, {0.03, 1, 2}},
    [TERM_PAIR] = {"pair", true, 0, {0.15, 0.5, 2}},
};

int term_compare(const void *first, const void *second)
{
    const term *a = first;
    const term *b = second;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    for (int k = 0; k < 5; k++)
        if (a->index[k] != b->index[k])
            return a->index[k] < b->index[k] ? -1 : 1;
    return 0;
}

term term_of_gather(const stack *ray, int side)
{
    return (term){TERM_GATHER, {side, ray->reversed, ray->at[side].depth, ray->at[side].x}};
}

term term_of_pair(const stack *ray, int level)
{
    const station *at = ray->at;
    return (term){TERM_PAIR, {level, at[LEFT].depth, at[LEFT].x, at[RIGHT].depth, at[RIGHT].x}};
}

static void add(term_sum *sum, term name, double weight)
{
    sum->name[sum->count] = name;
    sum->weight[sum->count++] = (float)weight;
}

/* Bells one unit apart, whose squares sum to about 1: a smooth process of unit variance. */
static double bell(double distance)
{
    return 0.893 * exp(-distance * distance);
}

void terms_by_angle(term_sum *sum, double degrees)
{
    const double bell_degrees = 15;
    double steepness = pow(degrees / 45, 2);
    add(sum, (term){.kind = TERM_TIME_ZERO}, 1);
    add(sum, (term){.kind = TERM_STEEP}, steepness);
    for (int k = 0; k * bell_degrees <= 90; k++)
        add(sum, (term){TERM_ANGLE, {k}}, steepness * bell(degrees / bell_degrees - k));
}

void terms_by_antenna(term_sum *sum, const panel *cells, const stack *ray, int side, int level)
{
    double height_m = cells->rows * cells->cell_m;
    double bell_m = fmax(2, height_m / 30);
    double down_m = ray->depth_m[side] - cells->top_m;
    int nearest = (int)lround(down_m / bell_m);
    for (int k = nearest - 2; k <= nearest + 2; k++)
        add(sum, (term){TERM_SMOOTH_SHIFT, {side, k}}, bell(down_m / bell_m - k));

    station at = ray->at[side];
    add(sum, (term){.kind = TERM_TILT},
        (side == RIGHT ? 1 : -1) * down_m / (cells->columns * cells->cell_m));
    add(sum, (term){TERM_ROUGH_SHIFT, {side, level, at.depth, at.x}}, 1);
    add(sum, term_of_gather(ray, side), 1);
}

term_sum terms_of(const panel *cells, const stack *ray, int level, double in_air)
{
    term_sum sum = {0};
    double rise_m = fabs(ray->depth_m[RIGHT] - ray->depth_m[LEFT]);
    terms_by_angle(&sum, atan2(rise_m, ray->across_m) * 180 / M_PI);
    terms_by_antenna(&sum, cells, ray, LEFT, level);
    terms_by_antenna(&sum, cells, ray, RIGHT, level);
    add(&sum, (term){.kind = TERM_AIR}, in_air);
    add(&sum, term_of_pair(ray, level), 1);
    return sum;
}
