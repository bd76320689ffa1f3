#include "alert/rule.h"

#include <stdio.h>
#include <strings.h>

#define KEY(field) #field, SETTING_NUMBER, offsetof(alert_rule, field)

const setting_section alert_settings = {
    "alert",
    (const setting[]){
        {"zone", SETTING_TEXT, offsetof(alert_rule, zone), .help = "The zone that is watched"},
        {KEY(drop_by), NULL, "Fire when moisture has fallen this far since the baseline",
         .most = 1},
        {KEY(rise_by), NULL, "Fire when it has risen this far", .most = 1},
        {KEY(theta_below), NULL, "Fire when it is below this", .most = 1},
        {KEY(theta_above), NULL, "Fire when it is above this", .most = 1},
        {KEY(probability), "0.9", "Fire when the threshold is crossed with this probability",
         .least = 0.001, .most = 1},
        {KEY(resolve_probability), NULL, "Resolve when that probability has fallen to this",
         .most = 1},
        {0},
    },
};

alert_threshold alert_threshold_of(const alert_rule *rule)
{
    if (!isnan(rule->drop_by))
        return (alert_threshold){true, true, -rule->drop_by, "has dried by more than"};
    if (!isnan(rule->rise_by))
        return (alert_threshold){true, false, rule->rise_by, "has wetted by more than"};
    if (!isnan(rule->theta_below))
        return (alert_threshold){false, true, rule->theta_below, "is drier than"};
    return (alert_threshold){false, false, rule->theta_above, "is wetter than"};
}

bool alert_rule_complete(alert_rule *rule, error *err)
{
    static const char *const reserved[] = {ALERT_POOR_EPOCH, ALERT_SILENT, ALERT_REJECTED,
                                           ALERT_STALLED};
    for (size_t i = 0; i < sizeof reserved / sizeof *reserved; i++)
        if (strcasecmp(rule->name, reserved[i]) == 0)
            return FAIL(err, ERROR_SETTINGS, "%s is the name of a built-in alert", reserved[i]);
    if (!rule->zone)
        return FAIL(err, ERROR_SETTINGS, "[alert %s] needs a zone", rule->name);
    int thresholds = !isnan(rule->drop_by) + !isnan(rule->rise_by) + !isnan(rule->theta_below) +
                     !isnan(rule->theta_above);
    if (thresholds != 1)
        return FAIL(err, ERROR_SETTINGS,
                    "[alert %s] needs just one of drop_by, rise_by, theta_below and theta_above",
                    rule->name);
    /* By default it takes as much evidence to resolve an alert as to fire it. */
    if (isnan(rule->resolve_probability))
        rule->resolve_probability =
            round(fmin(1 - rule->probability, rule->probability / 2) * 1e9) / 1e9;
    return rule->resolve_probability < rule->probability ||
           FAIL(err, ERROR_SETTINGS, "[alert %s] needs a resolve_probability below its probability",
                rule->name);
}

void alert_rule_warn(const alert_rule *rule, const petrophysics *soil, notes *warnings)
{
    double driest = petrophysics_driest(soil);
    double wettest = petrophysics_wettest(soil);
    if (rule->theta_below < driest)
        notes_add(warnings,
                  "[alert %s] may never fire: the petrophysical model can read oven-dry ground as "
                  "%.2g, above theta_below; use drop_by, or calibrate the model",
                  rule->name, driest);
    if (rule->theta_above > wettest || rule->drop_by > wettest || rule->rise_by > wettest)
        notes_add(warnings, "[alert %s] may never fire: saturated ground holds only about %.2g",
                  rule->name, wettest);
}

bool alert_needs_baseline(const alert_rule *rule)
{
    return alert_threshold_of(rule).on_change;
}

double alert_probability(const alert_rule *rule, const zone_moisture *zone, const ensemble *ground)
{
    alert_threshold limit = alert_threshold_of(rule);
    const float *values = limit.on_change ? zone->change : zone->theta;
    double crossed = 0;
    double total = 0;
    for (size_t m = 0; m < ground->members; m++) {
        total += ground->weight[m];
        if (limit.below ? values[m] < limit.level : values[m] > limit.level)
            crossed += ground->weight[m];
    }
    return crossed / total;
}

bool alert_is_firing(const alert_rule *rule, double probability, bool was_firing)
{
    return was_firing ? probability > rule->resolve_probability : probability >= rule->probability;
}

void alert_describe(const alert_rule *rule, const zone_moisture *zone, const alert_change *change,
                    char *message, size_t size)
{
    alert_threshold limit = alert_threshold_of(rule);
    const distribution *value = limit.on_change ? &zone->summary.change : &zone->summary.theta;
    snprintf(message, size,
             "the probability that zone %s %s %g m3/m3 has %s to %.2f: its %s is %.4f "
             "(90 %% interval %.4f to %.4f)",
             rule->zone, limit.words, fabs(limit.level), change->firing ? "risen" : "fallen",
             change->probability, limit.on_change ? "change since the baseline" : "moisture",
             value->mean, value->p05, value->p95);
}
