#include "waveform/flags.h"

#include <math.h>
#include <stdlib.h>

/* Of the refractive index, of which 0.087 is about 0.01 m3/m3. */
static const double WIDE_INDEX = 0.45, DISTINCT_INDEX = 0.1;
static const double LEAST_MODE_SHARE = 0.05, VALLEY_SHARE = 0.4;
static const double DISTINCT_SHARE = 0.1; /* of a thickness's range */
static const double NEAR_LIMIT = 0.06;    /* of the 90 % interval */
static const double UNSEEN_WAVELENGTHS = 0.04;
static const double GREAT_MODEL_ERROR = 0.2, FAR_FREQUENCY_SDS = 3;
enum { SMOOTHED_BINS = 3 };

static double mass_near(const pdf *density, int bin)
{
    double sum = 0;
    for (int i = bin - SMOOTHED_BINS; i <= bin + SMOOTHED_BINS; i++)
        sum += i >= 0 && i < PDF_BINS ? density->mass[i] : 0;
    return sum;
}

static int peak_between(const pdf *density, int first, int end)
{
    int peak = first;
    for (int bin = first; bin < end; bin++)
        peak = mass_near(density, bin) > mass_near(density, peak) ? bin : peak;
    return peak;
}

bool flags_two_modes(const pdf *density, double apart, double modes[2])
{
    double width = (density->upper - density->lower) / PDF_BINS, below = 0;
    for (int valley = 1; valley < PDF_BINS; valley++) {
        below += density->mass[valley - 1];
        int left = peak_between(density, 0, valley),
            right = peak_between(density, valley, PDF_BINS);
        if (fmin(below, 1 - below) < LEAST_MODE_SHARE || (right - left) * width < apart ||
            mass_near(density, valley) >
                VALLEY_SHARE * fmin(mass_near(density, left), mass_near(density, right)))
            continue;
        modes[0] = density->lower + (left + 0.5) * width;
        modes[1] = density->lower + (right + 0.5) * width;
        return true;
    }
    return false;
}

static bool presses_on(double limit, const distribution *value)
{
    return fmin(fabs(value->p05 - limit), fabs(value->p95 - limit)) <
           NEAR_LIMIT * (value->p95 - value->p05);
}

static void flag_index(const char *name, const unknown *prior, const distribution *index,
                       notes *warnings)
{
    double modes[2];
    if (flags_two_modes(&index->density, DISTINCT_INDEX, modes))
        notes_add(warnings,
                  "layer %s has a posterior with two modes, at permittivity %.3g and %.3g", name,
                  modes[0] * modes[0], modes[1] * modes[1]);
    else if (index->p95 - index->p05 > WIDE_INDEX)
        notes_add(warnings, "layer %s has a wide posterior, from permittivity %.3g to %.3g", name,
                  index->p05 * index->p05, index->p95 * index->p95);
    else if (presses_on(prior->upper, index) ||
             (prior->lower > 1 && presses_on(prior->lower, index)))
        notes_add(warnings, "layer %s presses on its eps_limits, which may be too narrow", name);
}

static void flag_thickness(const char *name, const unknown *prior, const distribution *thickness,
                           notes *warnings)
{
    double modes[2];
    if (prior->sd > 0)
        return;
    if (flags_two_modes(&thickness->density, DISTINCT_SHARE * (prior->upper - prior->lower), modes))
        notes_add(warnings, "layer %s has a thickness with two modes, at %.3f and %.3f m", name,
                  modes[0], modes[1]);
    else if (presses_on(prior->upper, thickness))
        notes_add(warnings, "layer %s presses on its thickness_limits_m, which may be too narrow",
                  name);
}

static bool describe(const unknowns *space, const sounding_draws *draws, size_t value,
                     distribution *result, error *err)
{
    float *members = calloc(draws->count, sizeof *members);
    for (size_t i = 0; members && i < draws->count; i++)
        members[i] = (float)draws->values[i * space->values + value];
    bool done =
        members ? distribution_of(members, NULL, draws->count, result, err) : FAIL_MEMORY(err);
    free(members);
    return done;
}

static bool flag_antenna(const sounding *task, const sounding_draws *draws, notes *warnings,
                         error *err)
{
    const double *variance = task->law.variance;
    if (sqrt(variance[PATTERN_MODEL] + variance[PATTERN_DIRECT]) > GREAT_MODEL_ERROR)
        notes_add(warnings, "the model misses the trace by far more than its noise: check the "
                            "antenna, its offset, height and pulse, and the layers");
    const unknown *prior = &task->space.of[LOG_FREQUENCY];
    distribution found;
    if (!describe(&task->space, draws, LOG_FREQUENCY, &found, err))
        return false;
    if (prior->sd > 0 && fabs(found.mean - prior->mean) > FAR_FREQUENCY_SDS * prior->sd)
        notes_add(warnings, "the trace pulls frequency_mhz from %.0f to %.0f, so that may be wrong",
                  1000 * exp(prior->mean), 1000 * exp(found.mean));
    return true;
}

bool flags_raise(const sounding *task, const station_settings *station, const sounding_draws *draws,
                 notes *warnings, error *err)
{
    const unknowns *space = &task->space;
    double unseen_m = UNSEEN_WAVELENGTHS * LIGHT_M_PER_NS / task->outline.dominant_ghz;
    for (size_t layer = 0; layer < space->layers; layer++) {
        const char *name = station->layers[layer]->name;
        size_t first = layer_value(layer, 0);
        distribution index, thickness;
        if (!describe(space, draws, first + LAYER_INDEX, &index, err) ||
            !describe(space, draws, first + LAYER_THICKNESS, &thickness, err))
            return false;
        if (thickness.p95 < unseen_m)
            notes_add(warnings, "layer %s is too thin to be seen, so its moisture is unknown",
                      name);
        else
            flag_index(name, &space->of[first + LAYER_INDEX], &index, warnings);
        flag_thickness(name, &space->of[first + LAYER_THICKNESS], &thickness, warnings);
    }
    return flag_antenna(task, draws, warnings, err);
}
