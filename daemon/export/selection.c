#include "export/selection.h"

#include "survey/date.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    int64_t from, to;
    int64_t *at;
    size_t at_count;
} period;

static bool read_date(const site_config *site, const char *option, const char *text, int64_t *time,
                      error *err)
{
    const read_options *reading = &site->reading;
    return !text || date_parse(text, reading->timezone, reading->input.date_order, time, err) ||
           FAIL(err, ERROR_SETTINGS, "%s: %s", option, err->message);
}

static bool read_period(const selection_options *options, selection *chosen, period *wanted,
                        arena *heap, error *err)
{
    *wanted = (period){.from = INT64_MIN, .to = INT64_MAX};
    if (!read_date(&chosen->site, "--from", options->from, &wanted->from, err) ||
        !read_date(&chosen->site, "--to", options->to, &wanted->to, err))
        return false;
    if (options->to && !strpbrk(options->to, ":T"))
        wanted->to += DAY_S - 1;
    if (!options->at)
        return true;
    char *rest = arena_text(heap, options->at);
    wanted->at = ARENA_NEW(heap, int64_t, strlen(options->at) + 1);
    if (heap->failed)
        return FAIL_MEMORY(err);
    while (rest)
        if (!read_date(&chosen->site, "--at", strsep(&rest, ","), &wanted->at[wanted->at_count++],
                       err))
            return false;
    return true;
}

size_t selection_nearest(const catalogue_panel *of, int64_t time)
{
    size_t first = 0, last = of->count - 1;
    while (first < last) {
        size_t middle = (first + last) / 2;
        if (time - of->epochs[middle].acquired_at <= of->epochs[middle + 1].acquired_at - time)
            last = middle;
        else
            first = middle + 1;
    }
    return first;
}

static catalogue_panel choose_epochs(const catalogue_panel *of, const period *wanted, arena *heap)
{
    catalogue_panel kept = {of->name, ARENA_NEW(heap, catalogue_epoch, of->count), 0};
    for (size_t i = 0; kept.epochs && i < of->count; i++) {
        bool named = wanted->at_count == 0;
        for (size_t k = 0; k < wanted->at_count; k++)
            named |= selection_nearest(of, wanted->at[k]) == i;
        int64_t time = of->epochs[i].acquired_at;
        if (named && time >= wanted->from && time <= wanted->to)
            kept.epochs[kept.count++] = of->epochs[i];
    }
    return kept;
}

static void narrow(catalogue *list, const char *panel_name, const period *wanted)
{
    size_t panels = 0, alerts = 0;
    for (size_t i = 0; i < list->panel_count; i++) {
        catalogue_panel kept = choose_epochs(&list->panels[i], wanted, &list->heap);
        if (kept.count && (!panel_name || strcmp(kept.name, panel_name) == 0))
            list->panels[panels++] = kept;
    }
    for (const catalogue_alert *each = list->alerts; each < list->alerts + list->alert_count;
         each++)
        if ((!panel_name || (each->panel_name && strcmp(each->panel_name, panel_name) == 0)) &&
            each->acquired_at >= wanted->from && each->acquired_at <= wanted->to)
            list->alerts[alerts++] = *each;
    list->panel_count = panels;
    list->alert_count = alerts;
}

static bool choose(const selection_options *options, const period *wanted, selection *chosen,
                   error *err)
{
    catalogue *list = &chosen->list;
    const catalogue_panel *named = NULL;
    if ((options->panel_name || list->panel_count == 0) &&
        !(named = catalogue_find_panel(list, options->panel_name, err)))
        return false;
    narrow(list, named ? named->name : NULL, wanted);
    chosen->frames = ARENA_NEW(&list->heap, panel_frame, list->panel_count);
    if (list->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < list->panel_count; i++)
        if (!frame_find(&chosen->site, &list->panels[i], &chosen->frames[i], err))
            return false;
    return list->panel_count || FAIL(err, ERROR_INPUT, "no epoch lies between --from and --to");
}

bool selection_load(const selection_options *options, selection *chosen, error *err)
{
    *chosen = (selection){0};
    arena scratch = {0};
    period wanted;
    bool done = site_load(options->config, options->folder ? SITE_OPTIONAL : SITE_REQUIRED,
                          &chosen->site, err) &&
                read_period(options, chosen, &wanted, &scratch, err) &&
                catalogue_load(options->config, options->folder, &chosen->list, err) &&
                choose(options, &wanted, chosen, err);
    arena_free(&scratch);
    return done;
}

void selection_free(selection *chosen)
{
    catalogue_free(&chosen->list);
    site_free(&chosen->site);
}

const char *selection_stem(const catalogue_panel *of, char stem[ARCHIVE_NAME_SIZE])
{
    archive_name(of->name, 0, stem);
    *strrchr(stem, '_') = '\0';
    return stem;
}

bool selection_settings(const stored_epoch *of, site_config *settings, error *err)
{
    return site_parse(of->settings, strlen(of->settings), "/", settings, err) ||
           FAIL(err, ERROR_INPUT, "the settings in the archive: %s", err->message);
}
