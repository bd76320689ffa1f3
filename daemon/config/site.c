#include "config/site.h"

#include "method/waveform.h"
#include "survey/files.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

void site_free(site_config *site)
{
    arena_free(&site->heap);
    *site = (site_config){0};
}

bool site_choose_method(site_config *site, const char *name, error *err)
{
    error_set(err, ERROR_SETTINGS, "method cannot be '%s'; the choices are", name);
    for (size_t i = 0; methods[i]; i++) {
        if (strcasecmp(methods[i]->name, name) == 0) {
            site->method = methods[i];
            site->method_name = methods[i]->name;
            site->method_options = site->options_of_methods[i];
            *err = (error){0};
            return true;
        }
        error_set(err, ERROR_SETTINGS, "%s%s %s", err->message, i ? "," : "", methods[i]->name);
    }
    return false;
}

const panel_extent *site_extent(const site_config *site, const char *panel_name)
{
    for (size_t i = 0; i < site->panel_count; i++)
        if (strcasecmp(site->panels[i].name, panel_name) == 0)
            return &site->panels[i];
    return NULL;
}

const station_settings *site_station(const site_config *site, const char *panel_name)
{
    return *panel_name ? read_options_station(&site->reading, panel_name) : NULL;
}

const method *site_method(const site_config *site, const char *panel_name, const void **options)
{
    const method *chosen = site_station(site, panel_name) ? &waveform_method : site->method;
    if (options)
        *options = site->method_options;
    for (size_t i = 0; options && chosen != site->method && methods[i]; i++)
        if (methods[i] == chosen)
            *options = site->options_of_methods[i];
    return chosen;
}

bool zone_is_in(const zone_options *zone, const char *panel_name)
{
    return strcasecmp(zone->panel, panel_name) == 0;
}

bool site_inner_path(const site_config *site, const char *path, char inner[PATH_MAX])
{
    char inbox[PATH_MAX], given[PATH_MAX], folder[PATH_MAX];
    const char *name = file_name(path);
    snprintf(given, sizeof given, "%.*s.", (int)(name - path), path);
    if (!realpath(site->inbox, inbox) || !realpath(given, folder))
        return false;
    size_t length = strlen(inbox);
    if (strncmp(folder, inbox, length) != 0 || (folder[length] && folder[length] != '/'))
        return false;
    const char *below = folder[length] ? folder + length + 1 : "";
    return snprintf(inner, PATH_MAX, "%s%s%s", below, *below ? "/" : "", name) < PATH_MAX;
}

void site_panel_of_inner(const char *inner, char name[PANEL_NAME_SIZE])
{
    const char *slash = strchr(inner, '/');
    snprintf(name, PANEL_NAME_SIZE, "%.*s", slash ? (int)(slash - inner) : 0, inner);
}

void site_folder_panel(const site_config *site, const char *path, char name[PANEL_NAME_SIZE])
{
    char inner[PATH_MAX];
    site_panel_of_inner(site_inner_path(site, path, inner) ? inner : "", name);
}
