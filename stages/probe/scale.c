#include "probe/scale.h"

#include <math.h>

static const double PERCENT = 0.01;

/* A probe's noise takes very dry ground a little below zero. */
static const double LEAST_THETA = -0.05;

/* Whole numbers that reach this far are more often centimetres than metres. */
static const double DOUBTFUL_DEPTH = 30;

bool probe_scale_note(probe_scale *scale, double stated, error *err)
{
    if (stated && scale->of_theta && stated != scale->of_theta)
        return FAIL(err, ERROR_INPUT, "moisture is given both in percent and in m3/m3");
    scale->of_theta = stated ? stated : scale->of_theta;
    return true;
}

static double choose_scale(double stated, const reading *items, size_t count, notes *assumed)
{
    size_t above_one = 0;
    double most = 0;
    for (size_t i = 0; i < count; i++) {
        above_one += items[i].theta > 1;
        most = fmax(most, items[i].theta);
    }
    /* A spreadsheet keeps 7 % as 0.07, and no soil is below 0.6 % throughout. */
    if (stated == PERCENT && most < 0.6) {
        notes_add(assumed, "moisture is in m3/m3, as it is too low to be in percent");
        return 1;
    }
    if (stated)
        return stated;
    bool percent = 2 * above_one > count;
    notes_add(assumed, "moisture is in %s", percent ? "percent" : "m3/m3");
    return percent ? PERCENT : 1;
}

bool probe_scale_moisture(const probe_scale *scale, reading *items, size_t count, notes *assumed,
                          error *err)
{
    double of_theta = choose_scale(scale->of_theta, items, count, assumed);
    double of_sd = scale->of_sd && scale->of_sd != scale->of_theta ? scale->of_sd : of_theta;
    for (reading *one = items; one < items + count; one++) {
        if (one->theta * of_theta > 1 || one->theta * of_theta < LEAST_THETA)
            return FAIL(err, ERROR_INPUT,
                        "line %d: a moisture of %g %s is not possible: mend it, or state the unit "
                        "in the column's name, as 'theta (%%)'",
                        one->line, one->theta, of_theta == PERCENT ? "%" : "m3/m3");
        one->theta *= of_theta;
        one->sd *= of_sd;
    }
    return true;
}

bool probe_scale_depths(bool bare, reading *items, size_t count, notes *assumed, error *err)
{
    double least = 0, most = 0;
    bool whole = true;
    for (const reading *one = items; one < items + count; one++) {
        least = fmin(least, fmin(one->top_m, one->bottom_m));
        most = fmax(most, fmax(one->top_m, one->bottom_m));
        whole &= isnan(one->top_m) || one->top_m == round(one->top_m);
    }
    if (bare && whole && fmax(most, -least) >= DOUBTFUL_DEPTH)
        return FAIL(err, ERROR_INPUT,
                    "depths up to %g may be metres or centimetres: state the unit in the column's "
                    "name, as 'depth (cm)'",
                    fmax(most, -least));
    if (bare)
        notes_add(assumed, "depth is in metres");
    double sign = least < 0 && most == 0 ? -1 : 1;
    if (sign < 0)
        notes_add(assumed, "depth is written as a negative number");
    for (reading *one = items; one < items + count; one++) {
        double ends[] = {sign * one->top_m, sign * one->bottom_m};
        one->top_m = fmin(ends[0], ends[1]);
        one->bottom_m = fmax(ends[0], ends[1]);
    }
    return true;
}
