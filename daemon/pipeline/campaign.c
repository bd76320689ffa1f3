#include "pipeline/campaign.h"

#include "log/log.h"
#include "survey/date.h"
#include "survey/files.h"
#include "survey/grouping.h"
#include "survey/read.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

static bool make_room(campaign *found, size_t more, error *err)
{
    if (found->count + more <= found->room)
        return true;
    size_t room = 2 * (found->count + more);
    campaign_entry *entries = reallocarray(found->entries, room, sizeof *entries);
    if (!entries)
        return FAIL_MEMORY(err);
    found->entries = entries;
    found->room = room;
    return true;
}

static const campaign_entry *last_of_panel(const campaign *found, size_t before, const char *name)
{
    for (size_t i = before; i-- > 0;)
        if (strcasecmp(found->entries[i].picks.panel_name, name) == 0)
            return &found->entries[i];
    return NULL;
}

void campaign_reject(campaign *found, const error *cause)
{
    log_error("%s", cause->message);
    if (found->failures < CAMPAIGN_MOST_CAUSES)
        found->causes[found->failures] = arena_text(&found->heap, cause->message);
    found->failures++;
}

static bool read_file(const char *path, const read_options *options, campaign *found, error *err)
{
    survey_list surveys = {0};
    if (!survey_read(path, options, &surveys, err)) {
        campaign_reject(found, err);
        return true;
    }
    bool done = make_room(found, surveys.count, err);
    for (size_t i = 0; done && i < surveys.count; i++) {
        found->entries[found->count++] = (campaign_entry){surveys.items[i], path, 0};
        surveys.items[i] = (survey){0};
    }
    survey_list_free(&surveys);
    return done;
}

/* A pattern such as * also names the other files of a raw survey, which must not be picked again.
 */
static bool is_read_with_another(const char *path, char *const *paths, size_t count,
                                 const read_options *options, survey_files *files)
{
    for (size_t i = 0; i < count; i++) {
        survey_files_of(paths[i], options, files);
        for (size_t k = 1; files->role == FILE_SURVEY && k < files->count; k++)
            if (strcmp(files->paths[k], path) == 0)
                return true;
    }
    return false;
}

/* Names each panel found so far once. The list lives in `heap`. */
static bool tell_panels(const campaign *found, read_options *options, arena *heap, error *err)
{
    const char **names = ARENA_NEW(heap, const char *, found->count);
    if (!names)
        return FAIL_MEMORY(err);
    options->known_panels = names;
    for (size_t i = 0; i < found->count; i++)
        if (!last_of_panel(found, i, found->entries[i].picks.panel_name))
            names[options->known_panel_count++] = found->entries[i].picks.panel_name;
    return true;
}

static bool read_files(const site_config *site, char *const *paths, size_t count,
                       survey_files *files, campaign *found, error *err)
{
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        char folder_panel[PANEL_NAME_SIZE];
        site_folder_panel(site, paths[i], folder_panel);
        read_options options = site->reading;
        options.folder_panel = folder_panel;
        arena scratch = {0};
        survey_files_of(paths[i], &options, files);
        if (files->role == FILE_IGNORED && count > 1)
            log_warning("%s is skipped: %s", paths[i], files->reason);
        else if (files->role != FILE_COMPANION ||
                 !is_read_with_another(paths[i], paths, count, &options, files))
            done = tell_panels(found, &options, &scratch, err) &&
                   read_file(paths[i], &options, found, err);
        arena_free(&scratch);
    }
    return done;
}

static int by_name(const void *first, const void *second)
{
    return strverscmp(file_name(*(char *const *)first), file_name(*(char *const *)second));
}

static int by_time(const void *first, const void *second)
{
    const campaign_entry *a = first;
    const campaign_entry *b = second;
    if (a->picks.acquired_at != b->picks.acquired_at)
        return a->picks.acquired_at < b->picks.acquired_at ? -1 : 1;
    int order = strcasecmp(a->picks.panel_name, b->picks.panel_name);
    return order ? order : strcmp(a->path, b->path);
}

static void report_twin(const campaign_entry *entry, const campaign_entry *first, campaign *found)
{
    const survey *picks = &entry->picks;
    if (picks->count == first->picks.count &&
        surface_trace_equals(&picks->trace, &first->picks.trace) &&
        (!picks->count ||
         memcmp(picks->picks, first->picks.picks, picks->count * sizeof(pick)) == 0)) {
        log_warning("%s is skipped: it repeats %s", entry->path, first->path);
        return;
    }
    char date[DATE_TEXT_SIZE];
    error cause;
    error_set(&cause, ERROR_INPUT,
              "%s: panel %s already has a survey at %s, from %s; give each its own time, in its "
              "name or in a line '# acquired_at: ...'",
              entry->path, picks->panel_name, date_format(picks->acquired_at, date), first->path);
    campaign_reject(found, &cause);
}

/* A panel keeps the spelling of its first survey, and has one survey at any one time. */
static void sort_into_panels(campaign *found)
{
    if (found->count > 0)
        qsort(found->entries, found->count, sizeof *found->entries, by_time);
    size_t kept = 0;
    for (size_t i = 0; i < found->count; i++) {
        campaign_entry *entry = &found->entries[i];
        const campaign_entry *last = last_of_panel(found, kept, entry->picks.panel_name);
        if (last && last->picks.acquired_at == entry->picks.acquired_at) {
            report_twin(entry, last, found);
            survey_free(&entry->picks);
            continue;
        }
        entry->panel = last ? last->panel : found->panel_count++;
        if (last)
            memcpy(entry->picks.panel_name, last->picks.panel_name, PANEL_NAME_SIZE);
        memmove(&found->entries[kept++], entry, sizeof *entry);
    }
    found->count = kept;
}

bool campaign_read(const site_config *site, char *const *paths, size_t count, campaign *found,
                   error *err)
{
    survey_files *files = malloc(sizeof *files);
    char **sorted = calloc(count, sizeof *sorted);
    bool done = (files && sorted) || FAIL_MEMORY(err);
    if (done) {
        /* Earlier files name the panels of later ones, which must not hang on the order given. */
        qsort(memcpy(sorted, paths, count * sizeof *sorted), count, sizeof *sorted, by_name);
        done = read_files(site, sorted, count, files, found, err);
    }
    free(sorted);
    free(files);
    if (done)
        sort_into_panels(found);
    return done;
}

void campaign_free(campaign *found)
{
    for (size_t i = 0; i < found->count; i++)
        survey_free(&found->entries[i].picks);
    free(found->entries);
    arena_free(&found->heap);
    *found = (campaign){0};
}
