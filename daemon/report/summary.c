#include "report/json.h"
#include "report/leaf.h"

#include <gsl/gsl_sort.h>
#include <gsl/gsl_statistics_double.h>
#include <stdlib.h>
#include <string.h>

/* The share of the cells that may lie beyond each end of a colour scale. */
static const double OFF_SCALE = 0.01;

static double chance_of_crossing(const alert_rule *rule, const moisture *zone)
{
    alert_threshold limit = alert_threshold_of(rule);
    double below =
        pdf_below(limit.on_change ? &zone->change.density : &zone->theta.density, limit.level);
    return limit.below ? below : 1 - below;
}

static json_t *band(const distribution *value)
{
    return json_pack("[ooo]", json_figure(value->mean), json_figure(value->p05),
                     json_figure(value->p95));
}

static json_t *chance(double probability)
{
    return json_real(round(1e3 * probability) / 1e3);
}

static json_t *zone_figures(const stored_zone *zone, const site_config *settings)
{
    json_t *crossed = json_array();
    for (size_t i = 0; i < settings->alert_count; i++)
        if (strcmp(settings->alerts[i].zone, zone->name) == 0)
            crossed = json_push(crossed,
                                chance(chance_of_crossing(&settings->alerts[i], &zone->summary)));
    return json_pack("{so so so so}", "theta", band(&zone->summary.theta), "change",
                     band(&zone->summary.change), "drier",
                     chance(pdf_below(&zone->summary.change.density, 0)), "crossed", crossed);
}

json_t *leaf_zones(const stored_epoch *found, const site_config *settings)
{
    json_t *zones = json_array();
    for (const stored_zone *zone = found->zones; zone < found->zones + found->zone_count; zone++) {
        json_t *rules = json_array();
        for (size_t i = 0; i < settings->alert_count; i++) {
            const alert_rule *rule = &settings->alerts[i];
            alert_threshold limit = alert_threshold_of(rule);
            if (strcmp(rule->zone, zone->name) == 0)
                rules = json_push(
                    rules, json_pack("{so ss sb sf sf}", "name", json_text(rule->name), "of",
                                     limit.on_change ? "change" : "theta", "below", limit.below,
                                     "level", limit.level, "probability", rule->probability));
        }
        const box *area = &zone->area;
        zones = json_push(zones, json_pack("{so s[ff] s[ff] so}", "name", json_text(zone->name),
                                           "x", area->left_m, area->right_m, "depth", area->top_m,
                                           area->bottom_m, "rules", rules));
    }
    return zones;
}

/* What a colour scale must span to show the figure at `offset` in each cell. */
static json_t *spread(const stored_epoch *found, size_t offset)
{
    size_t count = panel_cells(&found->cells);
    double *values = calloc(count + 1, sizeof *values);
    if (!values)
        return NULL;
    for (size_t i = 0; i < count; i++)
        memcpy(&values[i], (const char *)&found->cell_moisture[i] + offset, sizeof *values);
    gsl_sort(values, 1, count);
    json_t *ends = json_pack(
        "[oo]", json_figure(gsl_stats_quantile_from_sorted_data(values, 1, count, OFF_SCALE)),
        json_figure(gsl_stats_quantile_from_sorted_data(values, 1, count, 1 - OFF_SCALE)));
    free(values);
    return ends;
}

static json_t *cell_figures(const stored_epoch *found)
{
    size_t count = panel_cells(&found->cells);
    size_t drier = 0;
    size_t wetter = 0;
    for (size_t i = 0; i < count; i++) {
        drier += found->cell_moisture[i].change.p95 < 0;
        wetter += found->cell_moisture[i].change.p05 > 0;
    }
    return json_pack("{so so so so so so}", "theta", spread(found, offsetof(moisture, theta.mean)),
                     "change", spread(found, offsetof(moisture, change.mean)), "thetaSd",
                     spread(found, offsetof(moisture, theta.sd)), "changeSd",
                     spread(found, offsetof(moisture, change.sd)), "drier",
                     chance((double)drier / (double)count), "wetter",
                     chance((double)wetter / (double)count));
}

json_t *leaf_summary(const stored_epoch *found, const site_config *settings)
{
    json_t *zones = json_array();
    for (size_t i = 0; i < found->zone_count; i++)
        zones = json_push(zones, zone_figures(&found->zones[i], settings));
    const diagnostics *figures = &found->figures;
    return json_pack("{sI sb sb sb sI sI so so so so so}", "at", (json_int_t)found->acquired_at,
                     "baseline", found->acquired_at == found->baseline_at, "sound", found->sound,
                     "converged", figures->converged, "picks", (json_int_t)found->picks_read,
                     "dropped", (json_int_t)figures->picks_rejected, "rms",
                     json_figure(figures->rms_ns), "timeZero", json_figure(figures->time_zero_ns),
                     "misfit", json_figure(found->waveform.count ? found->waveform.misfit : NAN),
                     "cells", cell_figures(found), "zones", zones);
}
