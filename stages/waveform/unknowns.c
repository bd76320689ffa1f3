#include "waveform/unknowns.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdint.h>

static const double NORMAL_REACH = 4, THINNEST_LAST_M = 1e-3;

unknown unknown_normal(double mean, double sd, double least)
{
    return (unknown){fmax(mean - NORMAL_REACH * sd, least), mean + NORMAL_REACH * sd, .mean = mean,
                     .sd = sd};
}

/* Odd, so that a value below 0 stays outside the limits. */
static double warp(const unknown *one, double value)
{
    return one->rooted ? copysign(sqrt(fabs(value)), value) : value;
}

double unknown_share(const unknown *one, double value)
{
    double lower = warp(one, one->lower);
    return (warp(one, value) - lower) / (warp(one, one->upper) - lower);
}

double unknown_at(const unknown *one, double share)
{
    double lower = warp(one, one->lower), even = lower + share * (warp(one, one->upper) - lower);
    return one->rooted ? even * fabs(even) : even;
}

static unknown thickness_of(const station_settings *station, size_t index)
{
    const layer_settings *layer = station->layers[index];
    const double *limits_m = layer->thickness_limits_m;
    bool last = index + 1 == station->layer_count;
    if (last && !station->plate) /* it only says how deep the cells go */
        return unknown_normal(fmax(layer->thickness_m, limits_m[1]), 0, 0);
    if (!isnan(limits_m[0]))
        return (unknown){.lower = limits_m[0], .upper = limits_m[1], .rooted = true};
    return unknown_normal(isnan(layer->thickness_m) ? station->plate_depth_m : layer->thickness_m,
                          layer->thickness_sd_m, 0);
}

void unknowns_of_station(const station_settings *station, unknowns *space)
{
    *space = (unknowns){.layers = station->layer_count,
                        .plate = station->plate,
                        .by_depth = !isnan(station->plate_depth_m)};
    space->of[HEIGHT_M] = unknown_normal(station->height_m, station->height_sd_m, 0);
    for (size_t i = 0; i < station->layer_count; i++) {
        const layer_settings *layer = station->layers[i];
        unknown *own = &space->of[layer_value(i, 0)];
        own[LAYER_INDEX] =
            (unknown){.lower = sqrt(layer->eps_limits[0]), .upper = sqrt(layer->eps_limits[1])};
        own[LAYER_CONDUCTIVITY] = (unknown){.lower = layer->conductivity_limits_s_m[0],
                                            .upper = layer->conductivity_limits_s_m[1],
                                            .rooted = true};
        own[LAYER_THICKNESS] = thickness_of(station, i);
    }
}

/* The coordinate of a value, or SIZE_MAX if it is fixed. */
static size_t unknowns_coordinate(const unknowns *space, size_t value)
{
    for (size_t i = 0; i < space->size; i++)
        if (space->value_at[i] == value)
            return i;
    return SIZE_MAX;
}

static size_t last_index(const unknowns *space)
{
    return layer_value(space->layers - 1, LAYER_INDEX);
}

void unknowns_settle(unknowns *space)
{
    space->values = layer_value(space->layers, 0);
    space->size = 0;
    for (size_t i = 0; i < space->values; i++)
        if (space->of[i].upper > space->of[i].lower)
            space->value_at[space->size++] = i;
    space->path_at = space->plate ? unknowns_coordinate(space, last_index(space)) : SIZE_MAX;
    const flat_ground most = unknowns_most(space);
    space->most_path_m = ground_optical_path_m(&most);
}

/* Negative if the layers above it reach past the plate. */
static double last_thickness_m(const unknowns *space, const double *values)
{
    double thickness_m = values[layer_value(space->layers - 1, LAYER_THICKNESS)];
    for (size_t i = 0; space->by_depth && i + 1 < space->layers; i++)
        thickness_m -= values[layer_value(i, LAYER_THICKNESS)];
    return thickness_m;
}

static double path_above_last_m(const unknowns *space, const double *values)
{
    double path_m = values[HEIGHT_M];
    for (size_t i = 0; i + 1 < space->layers; i++)
        path_m += values[layer_value(i, LAYER_INDEX)] * values[layer_value(i, LAYER_THICKNESS)];
    return path_m;
}

void unknowns_values(const unknowns *space, const double *point, double *values)
{
    for (size_t i = 0; i < space->values; i++)
        values[i] = space->of[i].lower;
    for (size_t i = 0; i < space->size; i++)
        values[space->value_at[i]] = unknown_at(&space->of[space->value_at[i]], point[i]);
    if (space->path_at != SIZE_MAX)
        values[last_index(space)] =
            (point[space->path_at] * space->most_path_m - path_above_last_m(space, values)) /
            fmax(last_thickness_m(space, values), THINNEST_LAST_M);
}

void unknowns_point(const unknowns *space, const double *values, double *point)
{
    for (size_t i = 0; i < space->size; i++)
        point[i] = unknown_share(&space->of[space->value_at[i]], values[space->value_at[i]]);
    if (space->path_at != SIZE_MAX)
        point[space->path_at] =
            (path_above_last_m(space, values) +
             values[last_index(space)] * fmax(last_thickness_m(space, values), THINNEST_LAST_M)) /
            space->most_path_m;
}

void unknowns_confine(const unknowns *space, double *point)
{
    const double inset = 1e-6; /* so that rounding cannot take it out again */
    for (size_t i = 0; i < space->size; i++)
        point[i] = fmin(fmax(point[i], inset), 1 - inset);
    double values[MOST_VALUES] = {0};
    unknowns_values(space, point, values);
    const unknown *last = &space->of[last_index(space)];
    values[last_index(space)] =
        fmin(fmax(values[last_index(space)], last->lower + inset), last->upper - inset);
    if (space->path_at != SIZE_MAX)
        unknowns_point(space, values, point);
}

double unknown_quantile(const unknown *one, double probability)
{
    if (one->sd == 0)
        return unknown_at(one, probability);
    double below = gsl_cdf_gaussian_P(one->lower - one->mean, one->sd);
    double within = gsl_cdf_gaussian_P(one->upper - one->mean, one->sd) - below;
    return one->mean + gsl_cdf_gaussian_Pinv(below + probability * within, one->sd);
}

double unknowns_log_prior(const unknowns *space, const double *values)
{
    double thickness_m = last_thickness_m(space, values);
    if (space->plate && thickness_m < THINNEST_LAST_M)
        return -INFINITY;
    double sum = space->path_at == SIZE_MAX ? 0 : -log(thickness_m);
    for (size_t i = 0; i < space->size; i++) {
        const unknown *one = &space->of[space->value_at[i]];
        double value = values[space->value_at[i]];
        double share = unknown_share(one, value);
        if (!(share >= 0 && share < 1))
            return -INFINITY;
        if (one->sd > 0)
            sum -= pow((value - one->mean) / one->sd, 2) / 2;
        if (one->recall)
            sum += log(one->recall[(size_t)(share * RECALL_BINS)]);
    }
    return sum;
}

flat_ground unknowns_ground(const unknowns *space, const double *values)
{
    flat_ground ground = {.count = space->layers,
                          .plate = space->plate,
                          .height_m = values[HEIGHT_M],
                          .relaxation_ns = values[RELAXATION_NS],
                          .dispersion_ns2 =
                              values[DISPERSION] / pow(2 * M_PI * space->dominant_ghz, 2)};
    for (size_t i = 0; i < space->layers; i++) {
        const double *own = values + layer_value(i, 0);
        ground.layers[i] = (flat_layer){own[LAYER_THICKNESS], own[LAYER_INDEX] * own[LAYER_INDEX],
                                        own[LAYER_CONDUCTIVITY]};
    }
    ground.layers[space->layers - 1].thickness_m = fmax(last_thickness_m(space, values), 0);
    return ground;
}

flat_ground unknowns_most(const unknowns *space)
{
    double values[MOST_VALUES];
    for (size_t i = 0; i < MOST_VALUES; i++)
        values[i] = space->of[i].upper;
    flat_ground most = unknowns_ground(space, values);
    most.layers[space->layers - 1].thickness_m =
        values[layer_value(space->layers - 1, LAYER_THICKNESS)];
    return most;
}
