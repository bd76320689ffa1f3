#include "config/sections.h"

#include <string.h>
#include <strings.h>

#define SITE(field) offsetof(site_config, field)
#define COUNT_OF(array) (sizeof(array) / sizeof *(array))

static const setting_section site_settings = {
    "site",
    (const setting[]){
        {"name", SETTING_TEXT, SITE(name), "site", .help = "The site's name in the database"},
        {"inbox", SETTING_PATH, SITE(inbox), "surveys", .help = "The folder that is watched"},
        {"state", SETTING_PATH, SITE(state), "state", .help = "The folder that vadose writes to"},
        {"timezone", SETTING_TEXT, SITE(reading.timezone), "UTC",
         .help = "For dates that carry no zone"},
        {"silent_hours", SETTING_NUMBER, SITE(silent_hours), NULL,
         "Raise an alert after so long without a survey", .least = 1e-4, .most = 1e6},
        {"settle_seconds", SETTING_NUMBER, SITE(settle_seconds), "2",
         "How long a file must stay unchanged before it is read", .most = 86400},
        {"scan_seconds", SETTING_NUMBER, SITE(scan_seconds), "30",
         "How often the inbox is scanned when it sends no events", .least = 0.05, .most = 86400},
        {"stall_seconds", SETTING_NUMBER, SITE(stall_seconds), "300",
         "Work that makes no progress for so long is ended and tried again", .least = 0.5,
         .most = 86400},
        {"checkpoint_seconds", SETTING_NUMBER, SITE(checkpoint_seconds), "30",
         "How often Markov chains are saved, for a restart to resume from", .least = 0.01,
         .most = 86400},
        {0},
    },
};

static const setting_section database_settings = {
    "database",
    (const setting[]){
        {"url", SETTING_TEXT, SITE(database_url), NULL,
         "A PostgreSQL server; without one, vadose runs its own", .secret = true},
        {0},
    },
};

const setting_section grid_settings = {
    "grid",
    (const setting[]){
        {"cell_m", SETTING_NUMBER, SITE(cell_m), "0.25", "The side of a cell", .least = 0.001,
         .most = 100},
        {"air", SETTING_FLAG, SITE(air), "yes", .help = "There is air above depth 0"},
        {0},
    },
};

const setting_section inversion_settings = {
    "inversion",
    (const setting[]){
        {"method", SETTING_TEXT, SITE(method_name), "field", .help = "How surveys are inverted"},
        {"seed", SETTING_INTEGER, SITE(seed), "1", .help = "Starts the random numbers"},
        {"threads", SETTING_INTEGER, SITE(threads), "0", "0 for one on each processor",
         .most = SITE_MOST_THREADS},
        {0},
    },
};

const setting_section extent_settings = {
    "panel",
    (const setting[]){
        {"x_m", SETTING_NUMBER, offsetof(panel_extent, x_m), .count = 2,
         .help = "The left and right edge of the cells"},
        {"depth_m", SETTING_NUMBER, offsetof(panel_extent, depth_m), .count = 2,
         .help = "Their top and bottom"},
        {0},
    },
};

const setting_section zone_settings = {
    "zone",
    (const setting[]){
        {"panel", SETTING_TEXT, offsetof(zone_options, panel), "main",
         .help = "The panel that the zone lies in"},
        {"x_m", SETTING_NUMBER, offsetof(zone_options, x_m), .count = 2,
         .help = "Its left and right edge"},
        {"depth_m", SETTING_NUMBER, offsetof(zone_options, depth_m), .count = 2,
         .help = "Its top and bottom"},
        {0},
    },
};

static const struct {
    const setting_section *table;
    size_t offset; /* of its struct in the site's */
} PLAIN[] = {
    {&site_settings, 0},
    {&database_settings, 0},
    {&input_section, SITE(reading.input)},
    {&grid_settings, 0},
    {&inversion_settings, 0},
    {&error_settings, SITE(errors)},
    {&petrophysics_settings, SITE(soil)},
    {&notify_settings, SITE(notify)},
    {&web_settings, SITE(web)},
};

/* Each struct begins with its name. */
static const struct {
    const setting_section *table;
    size_t size;
    size_t array, count; /* offsets in the site's struct */
} NAMED[] = {
    {&zone_settings, sizeof(zone_options), SITE(zones), SITE(zone_count)},
    {&alert_settings, sizeof(alert_rule), SITE(alerts), SITE(alert_count)},
    {&extent_settings, sizeof(panel_extent), SITE(panels), SITE(panel_count)},
    {&layout_section, sizeof(layout_settings), SITE(reading.layouts), SITE(reading.layout_count)},
    {&borehole_section, sizeof(borehole_settings), SITE(reading.boreholes),
     SITE(reading.borehole_count)},
    {&station_section, sizeof(station_settings), SITE(reading.stations),
     SITE(reading.station_count)},
    {&layer_section, sizeof(layer_settings), SITE(layers), SITE(layer_count)},
};

static size_t count_methods(void)
{
    size_t count = 0;
    while (methods[count])
        count++;
    return count;
}

const setting_section *sections_table(size_t index)
{
    if (index < COUNT_OF(PLAIN))
        return PLAIN[index].table;
    index -= COUNT_OF(PLAIN);
    if (index < COUNT_OF(NAMED))
        return NAMED[index].table;
    index -= COUNT_OF(NAMED);
    return index < count_methods() ? methods[index]->settings : NULL;
}

static bool append(section **list, const setting_section *table, const char *name, void *values,
                   arena *heap)
{
    size_t keys = 0;
    while (table->keys[keys].key)
        keys++;
    section *added = ARENA_NEW(heap, section, 1);
    int *key_lines = ARENA_NEW(heap, int, keys);
    if (heap->failed)
        return false;
    *added = (section){.table = table, .name = name, .values = values, .key_lines = key_lines};
    settings_default(table, values);
    while (*list)
        list = &(*list)->next;
    *list = added;
    return true;
}

section *sections_find(section *list, const char *word, const char *name)
{
    for (; list; list = list->next)
        if (strcmp(list->table->name, word) == 0 &&
            strcasecmp(list->name ? list->name : "", name ? name : "") == 0)
            return list;
    return NULL;
}

/* Each method gets its own struct, even where two share a table. */
static bool add_methods(section **list, site_config *site)
{
    site->options_of_methods = ARENA_NEW(&site->heap, void *, count_methods());
    for (size_t i = 0; site->options_of_methods && methods[i]; i++) {
        site->options_of_methods[i] = arena_alloc(&site->heap, 1, methods[i]->options_size);
        if (!append(list, methods[i]->settings, NULL, site->options_of_methods[i], &site->heap))
            return false;
    }
    return !site->heap.failed;
}

section *sections_begin(site_config *site, error *err)
{
    section *list = NULL;
    site->reading = read_options_default();
    for (size_t i = 0; i < COUNT_OF(PLAIN); i++)
        append(&list, PLAIN[i].table, NULL, (char *)site + PLAIN[i].offset, &site->heap);
    if (add_methods(&list, site))
        return list;
    error_set(err, ERROR_SETTINGS, "out of memory");
    return NULL;
}

static bool add_named(section *list, site_config *site, size_t kind, const char *name, error *err)
{
    size_t *count = (size_t *)((char *)site + NAMED[kind].count);
    if (*count == MOST_NAMED_SECTIONS)
        return FAIL(err, ERROR_SETTINGS, "a site may have %d [%s] sections at most",
                    MOST_NAMED_SECTIONS, NAMED[kind].table->name);
    char *array;
    memcpy(&array, (char *)site + NAMED[kind].array, sizeof array);
    if (!array)
        array = arena_alloc(&site->heap, MOST_NAMED_SECTIONS, NAMED[kind].size);
    name = arena_text(&site->heap, name);
    if (!array || !name)
        return FAIL_MEMORY(err);
    memcpy((char *)site + NAMED[kind].array, &array, sizeof array);
    char *values = array + (*count)++ * NAMED[kind].size;
    memcpy(values, &name, sizeof name);
    return append(&list, NAMED[kind].table, name, values, &site->heap) || FAIL_MEMORY(err);
}

static void refuse(section *list, const char *word, error *err)
{
    if (sections_find(list, word, NULL)) {
        error_set(err, ERROR_SETTINGS, "[%s] takes no name", word);
        return;
    }
    error_set(err, ERROR_SETTINGS, "unknown section [%.60s]; the sections are", word);
    for (size_t i = 0; sections_table(i); i++) {
        const char *known = sections_table(i)->name;
        if (i == 0 || strcmp(known, sections_table(i - 1)->name) != 0)
            error_set(err, ERROR_SETTINGS, "%s%s %s", err->message, i ? "," : "", known);
    }
}

static bool check_name(const char *word, const char *name, error *err)
{
    if (!*name)
        return FAIL(err, ERROR_SETTINGS, "[%s] needs a name, as in [%s NAME]", word, word);
    return strlen(name) < SECTION_NAME_SIZE ||
           FAIL(err, ERROR_SETTINGS, "a name may have %d bytes at most", SECTION_NAME_SIZE - 1);
}

section *sections_open(section *list, site_config *site, const char *word, const char *name,
                       error *err)
{
    section *found = sections_find(list, word, name);
    if (found)
        return found;
    for (size_t kind = 0; kind < COUNT_OF(NAMED); kind++)
        if (strcmp(NAMED[kind].table->name, word) == 0 &&
            !(check_name(word, name, err) && add_named(list, site, kind, name, err)))
            return NULL;
    found = sections_find(list, word, name);
    if (!found)
        refuse(list, word, err);
    return found;
}
