#include "pipeline/epoch.h"

#include "files/clock.h"
#include "moisture/layers.h"
#include "pipeline/station.h"
#include "pipeline/verdict.h"
#include "traces/previous.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* Of the progress bar; the rest is for the moisture. */
static const double INVERSION_SHARE = 0.9;

/* A part of the whole work's progress. */
typedef struct {
    const progress *whole;
    double start, end;
} stretch;

static bool report_stretch(void *context, const char *step, double fraction)
{
    const stretch *part = context;
    error ignored;
    return progress_report(part->whole, step, part->start + fraction * (part->end - part->start),
                           &ignored);
}

static bool take_picks(const epoch_input *input, epoch *result, error *err)
{
    const survey *given = input->picks;
    if (given->trace.samples)
        return FAIL(err, ERROR_INPUT,
                    "it holds a surface trace, and there is no [surface %s]: add that, or put the "
                    "file in its station's subfolder of the inbox",
                    given->panel_name);
    if (given->count == 0)
        return FAIL(err, ERROR_INPUT, "the survey has no picks");
    result->picks = *given;
    result->picks.picks = calloc(given->count, sizeof(pick));
    if (!result->picks.picks)
        return FAIL_MEMORY(err);
    memcpy(result->picks.picks, given->picks, given->count * sizeof(pick));
    if (!survey_normalise(&result->picks, err) ||
        !picks_agree_with_previous(&result->picks, input->previous, &result->carry, err))
        return false;
    notes_add(&result->warnings, "%s", result->picks.warnings.text);
    return true;
}

static bool take_trace(const survey *given, epoch *result, error *err)
{
    if (!given->trace.samples)
        return FAIL(err, ERROR_INPUT, "it holds picks, but %s is a [surface] station",
                    given->panel_name);
    result->picks = *given;
    surface_trace *trace = &result->picks.trace;
    trace->amplitudes = NULL;
    if (!surface_trace_reserve(trace, given->trace.samples, err))
        return false;
    memcpy(trace->amplitudes, given->trace.amplitudes, trace->samples * sizeof(double));
    notes_add(&result->warnings, "%s", given->warnings.text);
    return true;
}

static bool find_history(const epoch_input *input, const survey *picks, panel_history *history,
                         error *err)
{
    char fingerprint[FINGERPRINT_SIZE];
    if (!site_fingerprint(input->site, picks->panel_name, fingerprint, err))
        return false;
    if (!input->previous) {
        *history = (panel_history){.baseline_at = picks->acquired_at};
        memcpy(history->fingerprint, fingerprint, sizeof fingerprint);
        return picks->trace.samples ||
               layout_from_baseline(input->site, picks, &history->layout, err);
    }
    return carry_load(input->previous, history, err) &&
           (strcmp(history->fingerprint, fingerprint) == 0 ||
            FAIL(err, ERROR_SETTINGS,
                 "panel %s has a memory made under other settings, and must be replayed",
                 picks->panel_name));
}

static bool place_zones(const panel_layout *layout, epoch *result, error *err)
{
    const site_config *site = result->site;
    const char *panel_name = result->picks.panel_name;
    result->cells = layout->cells;
    result->domain = layout->domain;
    result->zone_names = ARENA_NEW(&result->heap, const char *, site->zone_count + MOST_LAYERS);
    result->zone_boxes = ARENA_NEW(&result->heap, box, site->zone_count + MOST_LAYERS);
    if (result->heap.failed)
        return FAIL_MEMORY(err);
    if (result->station && !station_place_layers(result, err))
        return false;
    size_t elsewhere = 0;
    for (size_t i = 0; i < site->zone_count; i++) {
        const zone_options *zone = &site->zones[i];
        if (!zone_is_in(zone, panel_name))
            elsewhere++;
        else if (layout_place_zone(layout, zone, &result->zone_boxes[result->zone_count],
                                   &result->warnings))
            result->zone_names[result->zone_count++] = zone->name;
    }
    if (result->is_baseline && !result->station && elsewhere > 0 && elsewhere == site->zone_count)
        notes_add(&result->warnings, "no [zone] says 'panel = %s', so this panel has no alerts",
                  panel_name);
    return true;
}

/* The memory is large, so it moves, and what the carry held before is copied to its end. */
static void take_memory(bundle *memory, bundle *carry)
{
    for (const bundle_array *each = carry->first; each; each = each->next)
        bundle_add(memory, each->name, each->type, each->rows, each->columns, each->data);
    bundle_free(carry);
    *carry = *memory;
    *memory = (bundle){0};
}

static bool invert(const epoch_input *input, epoch *result, error *err)
{
    const site_config *site = input->site;
    stretch part = {input->watcher, 0, INVERSION_SHARE};
    const void *options;
    const method *chosen = site_method(site, result->picks.panel_name, &options);
    const method_input task = {.picks = &result->picks,
                               .cells = &result->domain,
                               .zones = result->zone_boxes,
                               .zone_count = result->zone_count,
                               .memory = input->previous,
                               .seed = (uint64_t)site->seed,
                               .errors = &site->errors,
                               .options = options,
                               .threads = input->threads,
                               .watcher = &(progress){report_stretch, &part},
                               .keeper = input->keeper,
                               .station = result->station};
    if (!chosen->invert(&task, &result->inversion, err))
        return false;
    notes_add(&result->warnings, "%s", result->inversion.warnings.text);
    take_memory(&result->inversion.memory, &result->carry);
    return true;
}

static void warn_of_impossible_moisture(epoch *result)
{
    double wettest = petrophysics_wettest(&result->site->soil);
    size_t count = 0;
    for (size_t i = 0; i < panel_cells(&result->cells); i++) {
        const distribution *theta = &result->moisture.cells[i].theta;
        count += theta->p95 < 0 || theta->p05 > wettest;
    }
    if (count > 0)
        notes_add(&result->warnings,
                  "moisture is below 0 or above %.2g in %zu of %zu cells: check time zero and "
                  "[petrophysics]",
                  wettest, count, panel_cells(&result->cells));
}

static bool summarise(const epoch_input *input, epoch *result, error *err)
{
    stretch part = {input->watcher, INVERSION_SHARE, 1};
    const moisture_input task = {.ground = &result->inversion.ground,
                                 .cells = &result->cells,
                                 .zones = result->zone_boxes,
                                 .zone_count = result->zone_count,
                                 .soil = &input->site->soil,
                                 .seed = (uint64_t)input->site->seed,
                                 .threads = input->threads,
                                 .watcher = &(progress){report_stretch, &part}};
    /* Litter and mulch lie outside the soil's model, so a station gets no such warning. */
    if (result->station)
        return moisture_of_layers(&task, result->station, &result->moisture, err);
    if (!moisture_summarise(&task, &result->moisture, err))
        return false;
    warn_of_impossible_moisture(result);
    return true;
}

static bool invert_picks(const epoch_input *input, epoch *result, panel_history *history,
                         error *err)
{
    return take_picks(input, result, err) && find_history(input, &result->picks, history, err) &&
           layout_admit(&history->layout, &result->picks, &result->warnings, err) &&
           place_zones(&history->layout, result, err) && invert(input, result, err);
}

static bool invert_trace(const epoch_input *input, epoch *result, panel_history *history,
                         error *err)
{
    panel_layout *layout = &history->layout;
    if (!take_trace(input->picks, result, err) ||
        !find_history(input, &result->picks, history, err) || !invert(input, result, err) ||
        (result->is_baseline && !station_cells(result, &layout->cells, err)))
        return false;
    layout->domain = layout->cells;
    return place_zones(layout, result, err);
}

static bool run(const epoch_input *input, epoch *result, error *err)
{
    panel_history history;
    result->station = site_station(input->site, input->picks->panel_name);
    if (!(result->station ? invert_trace : invert_picks)(input, result, &history, err) ||
        !summarise(input, result, err))
        return false;
    result->baseline_at = history.baseline_at;
    if (result->is_baseline)
        history.baseline_time_zero_ns = result->inversion.figures.time_zero_ns;
    return verdict_reach(result, &history, err) && carry_store(&history, &result->carry, err);
}

bool epoch_run(const epoch_input *input, epoch *result, error *err)
{
    double start = clock_seconds();
    *result = (epoch){.site = input->site, .is_baseline = !input->previous};
    if (!run(input, result, err)) {
        epoch_free(result);
        return false;
    }
    result->seconds = round((clock_seconds() - start) * 1e3) / 1e3;
    return true;
}

void epoch_free(epoch *result)
{
    survey_free(&result->picks);
    method_output_free(&result->inversion);
    arena_free(&result->moisture.heap);
    bundle_free(&result->carry);
    arena_free(&result->heap);
    *result = (epoch){0};
}

const char *epoch_describe_fit(const epoch *result, char text[EPOCH_FIT_SIZE])
{
    const fitted_trace *fit = &result->inversion.fit;
    if (result->station)
        snprintf(text, EPOCH_FIT_SIZE, "a trace (%s, %s), misfit %.1f %%",
                 antenna_names[fit->antenna], pulse_names[fit->pulse], 100 * fit->misfit);
    else
        snprintf(text, EPOCH_FIT_SIZE, "%zu picks, rms %.2f ns", result->picks.count,
                 result->inversion.figures.rms_ns);
    return text;
}
