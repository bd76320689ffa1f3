#include "config/check.h"

#include <math.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

/* The line that sets the key, or else that of the section's header. */
static int line_of(const section *part, const char *key)
{
    for (size_t i = 0; part->table->keys[i].key; i++)
        if (strcmp(part->table->keys[i].key, key) == 0 && part->key_lines[i])
            return part->key_lines[i];
    return part->line;
}

static bool blame(const section *part, const char *key, error *err)
{
    error_prefix(err, "line %d", line_of(part, key));
    return false;
}

/* For a message that may begin with the key at fault. */
static bool blame_first_word(const section *part, error *err)
{
    char key[SECTION_NAME_SIZE];
    snprintf(key, sizeof key, "%.*s", (int)strcspn(err->message, " "), err->message);
    return blame(part, key, err);
}

static bool check_range(const section *part, const char *key, const double range[2], error *err)
{
    if (isnan(range[0]) || range[0] < range[1])
        return true;
    error_set(err, ERROR_SETTINGS, "%s must go from the lesser value to the greater, not %g to %g",
              key, range[0], range[1]);
    return blame(part, key, err);
}

static bool check_box(const section *part, const double x_m[2], const double depth_m[2], error *err)
{
    return check_range(part, "x_m", x_m, err) && check_range(part, "depth_m", depth_m, err);
}

static const zone_options *find_zone(const site_config *site, const char *name)
{
    for (size_t i = 0; i < site->zone_count; i++)
        if (strcasecmp(site->zones[i].name, name) == 0)
            return &site->zones[i];
    return NULL;
}

static const layer_settings *find_layer(const site_config *site, const char *name)
{
    for (size_t i = 0; i < site->layer_count; i++)
        if (strcasecmp(site->layers[i].name, name) == 0)
            return &site->layers[i];
    return NULL;
}

static bool check_layer(const site_config *site, const section *part, error *err)
{
    const layer_settings *layer = part->values;
    if (!find_zone(site, layer->name))
        return layer_check(layer, err) || blame_first_word(part, err);
    error_set(err, ERROR_SETTINGS, "a layer is a zone too, so [zone %s] needs another name",
              layer->name);
    return blame(part, "", err);
}

static bool check_station(const site_config *site, const section *part, error *err)
{
    station_settings *station = part->values;
    if (!site_extent(site, station->name))
        return station_complete(station, site->layers, site->layer_count, err) ||
               blame_first_word(part, err);
    error_set(err, ERROR_SETTINGS, "a station is a panel too, so [panel %s] needs another name",
              station->name);
    return blame(part, "", err);
}

static bool check_alert(site_config *site, const section *part, error *err)
{
    alert_rule *rule = part->values;
    if (!alert_rule_complete(rule, err))
        return blame(part, "", err);
    const zone_options *zone = find_zone(site, rule->zone);
    const layer_settings *layer = find_layer(site, rule->zone);
    if (!zone && !layer) {
        error_set(err, ERROR_SETTINGS, "there is no [zone %s]%s", rule->zone,
                  site->layer_count ? ", and no such [layer]" : "");
        return blame(part, "zone", err);
    }
    rule->zone = zone ? zone->name : layer->name;
    alert_rule_warn(rule, &site->soil, &site->warnings);
    return true;
}

static bool check_soil(site_config *site, const section *part, error *err)
{
    const petrophysics *soil = &site->soil;
    const setting *keys = part->table->keys;
    for (size_t i = 0; keys[i].key; i++)
        if (part->key_lines[i] && !petrophysics_uses(soil->model, &keys[i]))
            notes_add(&site->warnings, "line %d: %s has no effect with 'model = %s'",
                      part->key_lines[i], keys[i].key, keys[0].choices[soil->model]);
    if (soil->model != MODEL_CALIBRATION || !(isnan(soil->a) || isnan(soil->b)))
        return true;
    error_set(err, ERROR_SETTINGS, "a calibration needs a and b, for theta = a * sqrt(eps) + b");
    return blame(part, "model", err);
}

static bool check_section(site_config *site, const section *part, error *err)
{
    const zone_options *zone = part->values;
    const panel_extent *extent = part->values;
    if (part->table == &zone_settings)
        return check_box(part, zone->x_m, zone->depth_m, err);
    if (part->table == &extent_settings)
        return check_box(part, extent->x_m, extent->depth_m, err);
    if (part->table == &layer_section)
        return check_layer(site, part, err);
    if (part->table == &station_section)
        return check_station(site, part, err);
    if (part->table == &alert_settings)
        return check_alert(site, part, err);
    if (part->table == &petrophysics_settings)
        return check_soil(site, part, err);
    if (part->table == &notify_settings)
        return notify_check(&site->notify, err) || blame_first_word(part, err);
    if (part->table == &web_settings)
        return web_check(&site->web, err) || blame(part, "address", err);
    if (part->table == &inversion_settings)
        return site_choose_method(site, site->method_name, err) || blame(part, "method", err);
    return true;
}

bool site_check(site_config *site, section *list, error *err)
{
    for (const section *part = list; part; part = part->next)
        if (!check_section(site, part, err))
            return false;
    if (strlen(site->name) >= SECTION_NAME_SIZE) {
        error_set(err, ERROR_SETTINGS, "a name may have %d bytes at most", SECTION_NAME_SIZE - 1);
        return blame(sections_find(list, "site", NULL), "name", err);
    }
    if (strcmp(site->inbox, site->state) == 0) {
        error_set(err, ERROR_SETTINGS, "inbox and state must be different folders");
        return blame(sections_find(list, "site", NULL), "state", err);
    }
    return read_options_check(&site->reading, err);
}
