#include "cli/pairs.h"

#include "config/site.h"
#include "survey/read.h"

#include <stdio.h>
#include <strings.h>

static survey *choose(const survey_list *found, const char *path, const char *panel_name,
                      error *err)
{
    if (found->count == 1)
        return found->items;
    notes names = {0};
    for (survey *each = found->items; each < found->items + found->count; each++) {
        if (panel_name && strcasecmp(each->panel_name, panel_name) == 0)
            return each;
        notes_add(&names, "%s", each->panel_name);
    }
    error_set(err, ERROR_SETTINGS, "%s holds several panels; choose one with --panel: %s", path,
              names.text);
    return NULL;
}

static bool read_one(const char *path, const char *config, const char *panel_name, bool pairs_only,
                     survey *pairs, error *err)
{
    site_config site;
    if (!site_load(config, SITE_OPTIONAL, &site, err))
        return false;
    char subfolder[PANEL_NAME_SIZE];
    site_folder_panel(&site, path, subfolder);
    read_options options = site.reading;
    options.pairs_only = pairs_only;
    options.folder_panel = *subfolder && !panel_name ? subfolder : panel_name;

    survey_list found = {0};
    survey *chosen =
        survey_read(path, &options, &found, err) ? choose(&found, path, panel_name, err) : NULL;
    if (chosen && chosen->trace.samples) {
        error_set(err, ERROR_INPUT, "%s holds a surface station's trace, not picks", path);
        chosen = NULL;
    }
    if (chosen) {
        *pairs = *chosen;
        *chosen = (survey){0};
        if (panel_name)
            snprintf(pairs->panel_name, sizeof pairs->panel_name, "%s", panel_name);
    }
    survey_list_free(&found);
    site_free(&site);
    return chosen != NULL;
}

bool pairs_read(const char *path, const char *config, const char *panel_name, survey *pairs,
                error *err)
{
    return read_one(path, config, panel_name, true, pairs, err);
}

bool picks_read(const char *path, const char *config, const char *panel_name, survey *picks,
                error *err)
{
    return read_one(path, config, panel_name, false, picks, err);
}
