#include "pipeline/verdict.h"

#include <stdio.h>
#include <string.h>

/* The limits of a sound epoch; docs/alerts.md states them. */
static const double MOST_SHARE_REJECTED = 1.0 / 3;
static const double MOST_RMS_NS = 2;
static const double MOST_RMS_SHARE = 0.05;
static const double MOST_TIME_ZERO_SDS = 4;
static const double LEAST_TIME_ZERO_SD_NS = 0.1;

enum { MESSAGE_SIZE = 1024 };

static double mean_time_ns(const survey *picks)
{
    double sum_ns = 0;
    for (size_t i = 0; i < picks->count; i++)
        sum_ns += picks->picks[i].time_ns;
    return sum_ns / (double)picks->count;
}

/* A figure that the method lacks is NaN, and passes each test. */
static void find_faults(const epoch *result, const panel_history *history, notes *faults)
{
    const diagnostics *figures = &result->inversion.figures;
    if (!figures->converged)
        notes_add(faults, "the inversion has not converged");
    if (result->inversion.fit.misfit > FIT_MOST_MISFIT)
        notes_add(faults, "the trace is missed by %.0f %%: check [surface %s] and its layers",
                  100 * result->inversion.fit.misfit, result->picks.panel_name);
    if (result->station) /* each trace shows its own time zero */
        return;
    if ((double)figures->picks_rejected > MOST_SHARE_REJECTED * (double)result->picks.count)
        notes_add(faults, "%zu of %zu picks are outliers", figures->picks_rejected,
                  result->picks.count);
    if (figures->rms_ns > fmax(MOST_RMS_NS, MOST_RMS_SHARE * mean_time_ns(&result->picks)))
        notes_add(faults, "the picks are missed by %.1f ns (rms)", figures->rms_ns);
    double shift_ns = figures->time_zero_ns - history->baseline_time_zero_ns;
    double sd_ns = sqrt(2) * fmax(result->site->errors.time_zero_sd_ns, LEAST_TIME_ZERO_SD_NS);
    if (fabs(shift_ns) > MOST_TIME_ZERO_SDS * sd_ns)
        notes_add(faults,
                  "time zero is %.1f ns from the baseline's, far more than [errors] "
                  "time_zero_sd_ns allows",
                  shift_ns);
}

static void record(epoch *result, alert_change change, const char *message)
{
    change.message = arena_text(&result->heap, message);
    result->alerts[result->alert_count++] = change;
}

static void judge_health(epoch *result, panel_history *history)
{
    notes faults = {0};
    notes message = {0};
    find_faults(result, history, &faults);
    bool poor = faults.text[0];
    if (poor) {
        /* It goes first, since the last of many warnings are cut off. */
        notes warnings = {0};
        notes_add(&warnings, "poor epoch: %s", faults.text);
        notes_add(&warnings, "%s", result->warnings.text);
        result->warnings = warnings;
        notes_add(&message, "moisture alerts are on hold, because %s", faults.text);
    } else {
        notes_add(&message, "the epoch is sound, and moisture alerts are in force again");
    }
    if (poor != history->poor)
        record(result, (alert_change){ALERT_POOR_EPOCH, NULL, poor, NAN, NULL}, message.text);
    history->poor = poor;
    result->sound = !poor;
    if (result->is_baseline)
        history->baseline_poor = poor;
}

/* Returns whether the alert fires after this epoch. */
static bool judge_rule(epoch *result, const panel_history *history, const alert_rule *rule,
                       size_t zone, bool was_firing)
{
    const zone_moisture *found = &result->moisture.zones[zone];
    double probability = alert_probability(rule, found, &result->inversion.ground);
    bool firing = alert_is_firing(rule, probability, was_firing);
    if (firing == was_firing)
        return firing;
    const alert_change change = {rule->name, rule->zone, firing, probability, NULL};
    bool unseen = !result->station && layout_ray_length_m(result->zone_boxes[zone], &result->picks,
                                                          result->inversion.kept) == 0;
    if (history->poor || unseen) {
        notes_add(&result->warnings, "alert %s would be %s (probability %.2f), but %s", rule->name,
                  alert_state(&change), probability,
                  unseen ? "no ray crosses its zone" : "the epoch is poor");
        return was_firing;
    }
    char text[MESSAGE_SIZE];
    notes message = {0};
    alert_describe(rule, found, &change, text, sizeof text);
    notes_add(&message, "%s", text);
    if (history->baseline_poor && alert_needs_baseline(rule))
        notes_add(&message, "the baseline was a poor epoch, so this change is in doubt");
    record(result, change, message.text);
    return firing;
}

bool verdict_reach(epoch *result, panel_history *history, error *err)
{
    const site_config *site = result->site;
    int *firing = ARENA_NEW(&result->heap, int, site->alert_count);
    result->alerts = ARENA_NEW(&result->heap, alert_change, site->alert_count + 1);
    if (result->heap.failed)
        return FAIL_MEMORY(err);
    judge_health(result, history);
    size_t count = 0;
    for (size_t zone = 0; zone < result->zone_count; zone++)
        for (size_t i = 0; i < site->alert_count; i++) {
            if (strcmp(site->alerts[i].zone, result->zone_names[zone]) != 0)
                continue;
            bool was_firing = count < history->alert_count && history->firing[count];
            firing[count++] = judge_rule(result, history, &site->alerts[i], zone, was_firing);
        }
    history->firing = firing;
    history->alert_count = count;
    return !result->heap.failed || FAIL_MEMORY(err);
}
