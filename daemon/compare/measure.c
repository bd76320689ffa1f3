/* Gives each match its posterior. */
#include "compare/comparison.h"
#include "compare/support.h"

#include <gsl/gsl_cdf.h>
#include <string.h>
#include <strings.h>

/* Where the reading falls in the posterior, widened by the reading's own error. */
static bool is_covered(const match *one, const distribution *theta)
{
    const pdf *density = &theta->density;
    if (one->sd == 0)
        return one->theta >= theta->p05 && one->theta <= theta->p95;
    double below = 0, width = (density->upper - density->lower) / PDF_BINS;
    for (int i = 0; i < PDF_BINS; i++)
        below += density->mass[i] *
                 gsl_cdf_gaussian_P(one->theta - density->lower - (i + 0.5) * width, one->sd);
    return below >= 0.05 && below <= 0.95;
}

static void take_moisture(match *one, const distribution *theta)
{
    one->mean = theta->mean;
    one->radar_sd = theta->sd;
    one->p05 = theta->p05;
    one->p95 = theta->p95;
    one->covered = is_covered(one, theta);
}

static bool measure_members(stored_epoch *epoch, match *matches, size_t count, error *err)
{
    box *supports = ARENA_NEW(&epoch->heap, box, count);
    if (!supports)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < count; i++)
        supports[i] = matches[i].support;
    site_config settings = {0};
    moisture_map theta = {0}, index = {0};
    bool done = selection_settings(epoch, &settings, err) &&
                support_summarise(epoch, supports, count, &settings.soil, &theta, err) &&
                support_summarise(epoch, supports, count, &SUPPORT_INDEX, &index, err);
    for (size_t i = 0; done && i < count; i++) {
        take_moisture(&matches[i], &theta.zones[i].summary.theta);
        matches[i].index = index.zones[i].summary.theta.mean;
        matches[i].index_sd = index.zones[i].summary.theta.sd;
    }
    arena_free(&theta.heap);
    arena_free(&index.heap);
    site_free(&settings);
    return done;
}

/* A station's layer is uniform, so a reading is set against the one that it names or lies in.
 * The layers are the first of its zones. */
static void measure_layer(const stored_epoch *epoch, match *one)
{
    double depth_m = (one->support.top_m + one->support.bottom_m) / 2;
    const stored_zone *layer = epoch->zones, *end = epoch->zones + epoch->zone_count;
    while (layer + 1 < epoch->zones + epoch->layers.count && depth_m > layer->area.bottom_m)
        layer++;
    for (const stored_zone *each = epoch->zones; each < end; each++)
        layer = strcasecmp(each->name, one->label) == 0 ? each : layer;
    const distribution *eps = &layer->summary.eps;
    take_moisture(one, &layer->summary.theta);
    one->index_sd = eps->sd / (2 * sqrt(eps->mean));
    one->index = sqrt(fmax(eps->mean - one->index_sd * one->index_sd, 1));
}

static bool measure_epoch(comparison *work, match *matches, size_t count, bool *sound, error *err)
{
    const char *path = work->chosen->list.panels[matches->panel].epochs[matches->epoch].path;
    stored_epoch epoch;
    if (!stored_read(path, STORED_ENSEMBLE | STORED_ZONES | STORED_STATION, &epoch, err))
        return false;
    *sound = epoch.sound;
    bool done = true;
    if (epoch.ground.members)
        done = measure_members(&epoch, matches, count, err);
    else if (!epoch.layers.count || epoch.zone_count < epoch.layers.count)
        done = FAIL(err, ERROR_INPUT, "%s has neither an ensemble nor layers", path);
    for (size_t i = 0; done && !epoch.ground.members && i < count; i++)
        measure_layer(&epoch, &matches[i]);
    stored_free(&epoch);
    return done;
}

static bool refuse_no_match(const comparison *work, error *err)
{
    notes reasons = {0};
    for (int i = 0; i < LEFT_REASONS; i++)
        if (work->left_out[i])
            notes_add(&reasons, "%zu %s", work->left_out[i], LEFT_REASON_TEXTS[i]);
    return FAIL(err, ERROR_INPUT, "no reading can be compared: %.500s%s", reasons.text,
                work->left_out[LEFT_NO_EPOCH] ? "; --hours allows more time between them" : "");
}

bool comparison_measure(comparison *work, error *err)
{
    size_t kept = 0;
    for (size_t first = 0, count; first < work->count; first += count) {
        match *group = &work->matches[first];
        for (count = 1; first + count < work->count && group[count].panel == group->panel &&
                        group[count].epoch == group->epoch;)
            count++;
        bool sound;
        if (!measure_epoch(work, group, count, &sound, err))
            return false;
        for (size_t i = 0; !sound && i < count; i++)
            work->left_out[LEFT_POOR_EPOCH] += group[i].repeats;
        memmove(&work->matches[kept], group, sound * count * sizeof *group);
        kept += sound * count;
    }
    work->count = kept;
    return kept > 0 || refuse_no_match(work, err);
}
