#include "survey/speed.h"

#include <gsl/gsl_sort_double.h>
#include <math.h>

enum { SAMPLE_RAYS = 1001 };

/* A little wider than water and air, for an offset of the clock. */
static const double SLOWEST_M_NS = 0.025, FASTEST_M_NS = 0.31;
static const double SHORTEST_M = 0.1, LONGEST_M = 300;

/* Rays of more metres than this may be centimetres or millimetres. Feet are never guessed: they
 * cannot be told from wrong times. */
static const double SUSPECT_LENGTH = 40;

double sorted_median(double *values, size_t count)
{
    gsl_sort(values, 1, count);
    return count ? values[count / 2] : NAN;
}

/* In the file's own units. */
static speed_fit measure(const ray_set *rays)
{
    double lengths[SAMPLE_RAYS], times[SAMPLE_RAYS], speeds[SAMPLE_RAYS];
    size_t tried = rays->count < SAMPLE_RAYS ? rays->count : SAMPLE_RAYS, count = 0;
    for (size_t i = 0; i < tried; i++) {
        const ray *path = &rays->items[i * rays->count / tried];
        double length = ray_length(path), speed = length / path->time;
        if (speed > 0 && isfinite(speed)) {
            lengths[count] = length;
            times[count] = path->time;
            speeds[count++] = speed;
        }
    }
    speed_fit fit = {.speed_m_ns = sorted_median(speeds, count),
                     .distance_m = sorted_median(lengths, count),
                     .time_ns = sorted_median(times, count),
                     .timed_share = tried ? (double)count / (double)tried : 0};
    const double sds_between_deciles = 2.563;
    fit.spread = count ? log(speeds[count - 1 - count / 10] / speeds[count / 10]) : NAN;
    fit.spread /= sds_between_deciles;
    return fit;
}

static speed_fit in_units(speed_fit raw, const unit *length, const unit *time)
{
    speed_fit fit = raw;
    fit.length_unit = length;
    fit.time_unit = time;
    fit.distance_m *= length->scale;
    fit.time_ns *= time->scale;
    fit.speed_m_ns *= length->scale / time->scale;
    fit.plausible = fit.speed_m_ns >= SLOWEST_M_NS && fit.speed_m_ns <= FASTEST_M_NS &&
                    fit.distance_m >= SHORTEST_M && fit.distance_m <= LONGEST_M;
    return fit;
}

static speed_fit fit_time(speed_fit raw, const unit *length, const unit *first, bool fixed)
{
    speed_fit stated = in_units(raw, length, first);
    for (time_unit each = TIME_NS; each <= TIME_PS && !fixed && !stated.plausible; each++) {
        speed_fit other = in_units(raw, length, unit_of_time(each));
        if (other.plausible)
            return other;
    }
    return stated;
}

static const unit *first_of(const unit *a, const unit *b, const unit *c)
{
    return a ? a : b ? b : c;
}

speed_fit speed_fit_units(const ray_set *rays, const input_settings *input)
{
    const unit *set_length = unit_of_length(input->length_unit), *metre = unit_of_length(LENGTH_M);
    const unit *set_time = unit_of_time(input->time_unit), *nanosecond = unit_of_time(TIME_NS);
    if (rays->measured || rays->placed)
        set_length = metre;
    if (rays->measured)
        set_time = nanosecond;
    const unit *time = first_of(set_time, rays->time_unit, nanosecond);
    speed_fit raw = measure(rays);
    speed_fit stated =
        fit_time(raw, first_of(set_length, rays->length_unit, metre), time, set_time);
    if (stated.plausible || set_length)
        return stated;
    length_unit last = raw.distance_m > SUSPECT_LENGTH ? LENGTH_MM : LENGTH_M;
    for (length_unit each = LENGTH_M; each <= last; each++) {
        speed_fit other = fit_time(raw, unit_of_length(each), time, set_time);
        if (other.plausible)
            return other;
    }
    return stated;
}
