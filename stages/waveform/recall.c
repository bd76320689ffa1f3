#include "waveform/recall.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

/* The order of these is a stored format. */
enum { FORMAT, EPOCHS, ANTENNA, PULSE, HEADER_VALUES };
enum { THIS_FORMAT = 1 };

static const double FORGOTTEN_SHARE = 0.3;
static const double INDEX_DRIFT = 0.4; /* about 0.05 m3/m3 */

bool recall_load(const bundle *memory, const station_settings *station, station_memory *past,
                 error *err)
{
    *past = (station_memory){0};
    if (!memory)
        return true;
    size_t values = layer_value(station->layer_count, 0);
    const double *header = bundle_get(memory, "waveform.header", BUNDLE_DOUBLE, HEADER_VALUES, err);
    const bundle_array *baseline = bundle_find(memory, "waveform.baseline", BUNDLE_FLOAT);
    if (!header || header[FORMAT] != THIS_FORMAT || !baseline || baseline->columns != values ||
        baseline->rows == 0)
        return FAIL(err, ERROR_SETTINGS,
                    "the memory is of another method, release or station, and must be replayed");
    error absent;
    *past = (station_memory){
        (long)header[EPOCHS],
        (antenna_kind)header[ANTENNA],
        (pulse_shape)header[PULSE],
        bundle_get(memory, "waveform.best", BUNDLE_DOUBLE, values, &absent),
        bundle_get(memory, "waveform.factors", BUNDLE_FLOAT, values * RECALL_BINS, &absent),
        baseline->data,
        baseline->rows};
    return true;
}

static bool is_remembered(const unknowns *space, size_t value)
{
    const unknown *one = &space->of[value];
    return value >= ANTENNA_VALUES && one->upper > one->lower && one->sd == 0 &&
           layer_part(value) != LAYER_CONDUCTIVITY;
}

void recall_apply(const station_memory *past, unknowns *space)
{
    for (size_t i = 0; past->factors && i < space->values; i++)
        if (is_remembered(space, i))
            space->of[i].recall = past->factors + i * RECALL_BINS;
}

/* The variance is doubled as well, or an error of the model that every trace repeats would come to
 * pass for knowledge. */
static void spread_draws(const unknown *one, const double *draws, size_t stride, size_t count,
                         double drift, float *factors)
{
    double finest = (one->upper - one->lower) / RECALL_BINS;
    double variance = gsl_stats_variance(draws, stride, count) + drift * drift + finest * finest;
    double counts[RECALL_BINS] = {0}, centres[RECALL_BINS], smooth[RECALL_BINS] = {0}, total = 0;
    for (size_t i = 0; i < count; i++) {
        double bin = unknown_share(one, draws[i * stride]) * RECALL_BINS;
        counts[(int)fmin(fmax(bin, 0), RECALL_BINS - 1)]++;
    }
    for (int i = 0; i < RECALL_BINS; i++)
        centres[i] = unknown_at(one, (i + 0.5) / RECALL_BINS);
    for (int i = 0; i < RECALL_BINS; i++) {
        for (int k = 0; k < RECALL_BINS; k++)
            smooth[i] += counts[k] * exp(-pow(centres[i] - centres[k], 2) / (2 * variance));
        total += smooth[i];
    }
    for (int i = 0; i < RECALL_BINS; i++)
        factors[i] =
            (float)(FORGOTTEN_SHARE + (1 - FORGOTTEN_SHARE) * smooth[i] * RECALL_BINS / total);
}

static void store_lessons(const station_settings *station, const unknowns *space,
                          const shortlist *found, const sounding_draws *draws, bundle *memory)
{
    double *best = bundle_add(memory, "waveform.best", BUNDLE_DOUBLE, 1, space->values, NULL);
    float *factors =
        bundle_add(memory, "waveform.factors", BUNDLE_FLOAT, space->values, RECALL_BINS, NULL);
    if (!best || !factors)
        return;
    unknowns_values(space, found->fits[0].point, best);
    for (size_t layer = 0; layer < space->layers; layer++)
        for (int which = 0; which < LAYER_VALUES; which++) {
            size_t value = layer_value(layer, which);
            if (is_remembered(space, value))
                spread_draws(&space->of[value], draws->values + value, space->values, draws->count,
                             which == LAYER_INDEX ? INDEX_DRIFT : station->layers[layer]->drift_m,
                             factors + value * RECALL_BINS);
        }
}

bool recall_store(const station_memory *past, const station_settings *station, const sounding *task,
                  const shortlist *found, const sounding_draws *draws, bool sound, bundle *memory,
                  error *err)
{
    size_t values = task->space.values;
    const double header[HEADER_VALUES] = {THIS_FORMAT, (double)past->epochs + 1,
                                          sound ? task->solver.antenna : past->antenna,
                                          sound ? task->shape : past->pulse};
    bundle_add(memory, "waveform.header", BUNDLE_DOUBLE, 1, HEADER_VALUES, header);
    float *baseline =
        bundle_add(memory, "waveform.baseline", BUNDLE_FLOAT,
                   past->baseline ? past->baseline_count : draws->count, values, past->baseline);
    for (size_t i = 0; baseline && !past->baseline && i < draws->count * values; i++)
        baseline[i] = (float)draws->values[i];
    if (sound) {
        store_lessons(station, &task->space, found, draws, memory);
    } else if (past->best && past->factors) {
        bundle_add(memory, "waveform.best", BUNDLE_DOUBLE, 1, values, past->best);
        bundle_add(memory, "waveform.factors", BUNDLE_FLOAT, values, RECALL_BINS, past->factors);
    }
    return !memory->heap.failed || FAIL_MEMORY(err);
}

/* A stated thickness is off by the same at both times. So the baseline's draw is given this one's
 * thickness, and the index that keeps the delay that its trace showed. */
double recall_baseline_index(const station_memory *past, const unknowns *space, size_t draw,
                             const double *now, size_t layer)
{
    double then[MOST_VALUES];
    for (size_t i = 0; i < space->values; i++)
        then[i] = past->baseline[draw % past->baseline_count * space->values + i];
    size_t stated = layer_value(layer, LAYER_THICKNESS);
    double index = then[layer_value(layer, LAYER_INDEX)];
    if (space->of[stated].sd == 0)
        return index;
    double was_m = unknowns_ground(space, then).layers[layer].thickness_m;
    double is_m = was_m + now[stated] - then[stated];
    return index * fmin(was_m / fmax(is_m, 1e-9), 2);
}
