/* When a zone's alert fires and when it is resolved. */
#pragma once

#include "moisture/summary.h"

/* An [alert NAME] section. One of the four thresholds is set; the others are NaN. */
typedef struct {
    const char *name;
    const char *zone;
    double drop_by, rise_by, theta_below, theta_above;
    double probability, resolve_probability;
} alert_rule;

extern const setting_section alert_settings;

/* The names of the alerts on the system's health, which no rule may take. */
#define ALERT_POOR_EPOCH "poor-epoch"
#define ALERT_SILENT "no-survey"
#define ALERT_REJECTED "rejected-file"
#define ALERT_STALLED "work-stalled"

/* An alert's change of state: a row of the table `alerts`. */
typedef struct {
    const char *alert;
    const char *zone;   /* NULL for the system's health */
    bool firing;        /* or else resolved */
    double probability; /* NaN for the system's health */
    const char *message;
} alert_change;

static inline const char *alert_state(const alert_change *change)
{
    return change->firing ? "firing" : "resolved";
}

/* Checks what the section's table cannot, and fills in `resolve_probability`. */
bool alert_rule_complete(alert_rule *rule, error *err);

/* Warns of a threshold that the soil's model can never reach. */
void alert_rule_warn(const alert_rule *rule, const petrophysics *soil, notes *warnings);

/* Any of the four thresholds, in one form. */
typedef struct {
    bool on_change; /* or on moisture itself */
    bool below;
    double level;
    const char *words;
} alert_threshold;

alert_threshold alert_threshold_of(const alert_rule *rule);

/* Whether the rule is about change, and not about moisture itself. */
bool alert_needs_baseline(const alert_rule *rule);

/* The weight of the members in which the zone has crossed the rule's threshold. */
double alert_probability(const alert_rule *rule, const zone_moisture *zone, const ensemble *ground);

/* Whether the alert fires now. Between its two probabilities it stays as it was. */
bool alert_is_firing(const alert_rule *rule, double probability, bool was_firing);

void alert_describe(const alert_rule *rule, const zone_moisture *zone, const alert_change *change,
                    char *message, size_t size);
