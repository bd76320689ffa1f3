/* The settings behind a panel's results, written back in the form of site.conf. */
#include "config/sections.h"
#include "files/buffer.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    FILE *stream;
    bool changes_only; /* leave out what has its default */
} description;

/* The shortest digits that read back as the same number. */
static void put_number(FILE *stream, double number)
{
    char text[32];
    snprintf(text, sizeof text, "%.15g", number);
    if (strtod(text, NULL) != number)
        snprintf(text, sizeof text, "%.17g", number);
    fprintf(stream, " %s", text);
}

/* Quotes keep blanks and comment marks in a text. */
static void put_text(FILE *stream, const char *text)
{
    const char *quote = "";
    if (strpbrk(text, " \t;#\"'"))
        quote = strchr(text, '"') ? "'" : "\"";
    if (strchr(text, '"') && strchr(text, '\''))
        quote = "";
    fprintf(stream, " %s%s%s", quote, text, quote);
}

static void put_value(FILE *stream, const setting *key, const void *field)
{
    switch (key->type) {
    case SETTING_NUMBER:
        for (int i = 0; i == 0 || i < key->count; i++)
            put_number(stream, ((const double *)field)[i]);
        break;
    case SETTING_INTEGER:
        fprintf(stream, " %ld", *(const long *)field);
        break;
    case SETTING_FLAG:
        put_text(stream, *(const bool *)field ? "yes" : "no");
        break;
    case SETTING_CHOICE:
        put_text(stream, key->choices[*(const int *)field]);
        break;
    case SETTING_TEXT:
    case SETTING_PATH:
        put_text(stream, *(const char *const *)field);
        break;
    }
}

static bool is_set(const setting *key, const void *field)
{
    if (key->type == SETTING_NUMBER)
        return !isnan(*(const double *)field);
    return (key->type != SETTING_TEXT && key->type != SETTING_PATH) || *(const char *const *)field;
}

static bool bears_on_results(const setting_section *table, const setting *key, const void *values)
{
    if (table == &petrophysics_settings)
        return petrophysics_uses(((const petrophysics *)values)->model, key);
    return !key->secret && strcmp(key->key, "threads") != 0;
}

static void put_section(const description *out, const setting_section *table, const char *name,
                        const void *values)
{
    bool begun = false;
    for (const setting *key = table->keys; key->key; key++) {
        const void *field = (const char *)values + key->offset;
        /* A zone with nothing but defaults must still show. */
        bool wanted = !out->changes_only || !setting_is_default(key, values) || (name && !begun);
        if (!wanted || !is_set(key, field) || !bears_on_results(table, key, values))
            continue;
        if (!begun) {
            fprintf(out->stream, "%s[%s", ftell(out->stream) > 0 ? "\n" : "", table->name);
            if (name)
                put_text(out->stream, name);
            fputs("]\n", out->stream);
        }
        begun = true;
        fprintf(out->stream, "%s =", key->key);
        put_value(out->stream, key, field);
        fputc('\n', out->stream);
    }
}

/* A [zone] or a [layer], and its alerts. */
static void put_zone(const description *out, const site_config *site, const setting_section *table,
                     const char *name, const void *values)
{
    put_section(out, table, name, values);
    for (size_t i = 0; i < site->alert_count; i++)
        if (strcmp(site->alerts[i].zone, name) == 0)
            put_section(out, &alert_settings, site->alerts[i].name, &site->alerts[i]);
}

static void put_boreholes(const description *out, const site_config *site)
{
    put_section(out, &grid_settings, NULL, site);
    put_section(out, &inversion_settings, NULL, site);
    put_section(out, site->method->settings, NULL, site->method_options);
    put_section(out, &error_settings, NULL, &site->errors);
}

/* Another method for the site's boreholes is no reason to replay a station. */
static void put_station(const description *out, const site_config *site,
                        const station_settings *station)
{
    const void *options;
    const method *own = site_method(site, station->name, &options);
    put_section(out, &inversion_settings, NULL,
                &(site_config){.method_name = own->name, .seed = site->seed});
    put_section(out, own->settings, NULL, options);
    put_section(out, &station_section, station->name, station);
    for (size_t i = 0; i < station->layer_count; i++)
        put_zone(out, site, &layer_section, station->layers[i]->name, station->layers[i]);
}

static char *describe(const site_config *site, const char *panel_name, bool changes_only)
{
    text_buffer text;
    if (!buffer_open(&text))
        return NULL;
    const description out = {text.stream, changes_only};
    const station_settings *station = site_station(site, panel_name);
    if (station)
        put_station(&out, site, station);
    else
        put_boreholes(&out, site);
    put_section(&out, &petrophysics_settings, NULL, &site->soil);
    const panel_extent *extent = site_extent(site, panel_name);
    if (extent)
        put_section(&out, &extent_settings, extent->name, extent);
    for (size_t i = 0; i < site->zone_count; i++)
        if (zone_is_in(&site->zones[i], panel_name))
            put_zone(&out, site, &zone_settings, site->zones[i].name, &site->zones[i]);
    return buffer_close(&text);
}

char *site_describe(const site_config *site, const char *panel_name)
{
    return describe(site, panel_name, false);
}

bool site_fingerprint(const site_config *site, const char *panel_name,
                      char fingerprint[FINGERPRINT_SIZE], error *err)
{
    char *text = describe(site, panel_name, true);
    if (!text)
        return FAIL_MEMORY(err);
    uint64_t hash = 0xcbf29ce484222325; /* FNV-1a */
    for (const char *at = text; *at; at++)
        hash = (hash ^ (unsigned char)*at) * 0x100000001b3;
    free(text);
    snprintf(fingerprint, FINGERPRINT_SIZE, "%016" PRIx64, hash);
    return true;
}
