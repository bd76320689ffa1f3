/* Which files in a folder make one raw survey. A survey called NAME has
 *   NAME.ext, or NAME00.ext, NAME01.ext and so on when each gather is a file;
 *   air shots in NAME_before.ext and NAME_after.ext, or for t0102 in av0102.ext and ap0102.ext. */
#include "traces/layout.h"

#include "survey/files.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef enum { HOLDS_HEADER, HOLDS_SAMPLES, HOLDS_TABLE, HOLDS_NOTHING } content;
typedef enum { SHOT_SURVEY, SHOT_BEFORE, SHOT_AFTER } shot_kind;

typedef struct {
    const char *ending;
    content holds;
    raw_format format;
} file_kind;

/* Of two files with the same content the earlier kind is read: .rd7 has more bits than .rd3. */
static const file_kind KINDS[] = {
    {".rad", HOLDS_HEADER, RAW_MALA},       {".hd", HOLDS_HEADER, RAW_PULSEEKKO},
    {".rd7", HOLDS_SAMPLES, RAW_MALA},      {".rd3", HOLDS_SAMPLES, RAW_MALA},
    {".dt1", HOLDS_SAMPLES, RAW_PULSEEKKO}, {".dzt", HOLDS_SAMPLES, RAW_GSSI},
    {".tlf", HOLDS_TABLE, RAW_MALA},        {".cor", HOLDS_NOTHING, RAW_MALA},
    {".mrk", HOLDS_NOTHING, RAW_MALA},      {".dzx", HOLDS_NOTHING, RAW_GSSI},
    {".dzg", HOLDS_NOTHING, RAW_GSSI},
};

/* A file's name, taken apart. */
typedef struct {
    const file_kind *kind;
    shot_kind shot;
    unsigned long number; /* of its gather */
    char survey[NAME_MAX + 1];
    char name[NAME_MAX + 1];
} member;

typedef struct {
    member *items;
    size_t count;
} member_list;

static const file_kind *kind_of(const char *name)
{
    for (size_t i = 0; i < sizeof KINDS / sizeof *KINDS; i++)
        if (file_ends_with(name, KINDS[i].ending))
            return &KINDS[i];
    return NULL;
}

bool traces_named(const char *path)
{
    return kind_of(path) != NULL;
}

static bool cut_ending(char *text, const char *ending)
{
    if (!file_ends_with(text, ending))
        return false;
    text[strlen(text) - strlen(ending)] = '\0';
    return true;
}

/* Turns the name of an air shot into that of its survey. */
static shot_kind cut_air_mark(char *stem)
{
    if (cut_ending(stem, "_before"))
        return SHOT_BEFORE;
    if (cut_ending(stem, "_after"))
        return SHOT_AFTER;
    bool before = strncasecmp(stem, "av", 2) == 0;
    if ((!before && strncasecmp(stem, "ap", 2) != 0) || !isdigit((unsigned char)stem[2]))
        return SHOT_SURVEY;
    memmove(stem + 1, stem + 2, strlen(stem + 2) + 1);
    stem[0] = 't';
    return before ? SHOT_BEFORE : SHOT_AFTER;
}

static unsigned long cut_number(char *stem)
{
    size_t length = strlen(stem);
    while (length > 0 && isdigit((unsigned char)stem[length - 1]))
        length--;
    unsigned long number = strtoul(stem + length, NULL, 10);
    while (length > 0 && strchr("_- .", stem[length - 1]))
        length--;
    stem[length] = '\0';
    return number;
}

static bool take_apart(const char *name, bool numbered, member *file)
{
    *file = (member){.kind = kind_of(name)};
    if (!file->kind || strlen(name) > NAME_MAX)
        return false;
    snprintf(file->name, sizeof file->name, "%s", name);
    snprintf(file->survey, sizeof file->survey, "%s", name);
    cut_ending(file->survey, file->kind->ending);
    file->shot = cut_air_mark(file->survey);
    if (numbered && file->shot == SHOT_SURVEY)
        file->number = cut_number(file->survey);
    return true;
}

static int by_place_in_survey(const void *left, const void *right)
{
    const member *a = left;
    const member *b = right;
    if (a->shot != b->shot)
        return a->shot < b->shot ? -1 : 1;
    if (a->number != b->number)
        return a->number < b->number ? -1 : 1;
    if (a->kind != b->kind)
        return a->kind < b->kind ? -1 : 1;
    return strcmp(a->name, b->name);
}

static bool list_members(const char *folder, const char *survey_name, bool numbered,
                         member_list *list, error *err)
{
    DIR *entries = opendir(*folder ? folder : ".");
    if (!entries)
        return FAIL(err, errno == ENOENT ? ERROR_INPUT : ERROR_SYSTEM,
                    "cannot list its folder: %m");
    bool ok = true;
    for (const struct dirent *entry; ok && (entry = readdir(entries));) {
        member file;
        if (!take_apart(entry->d_name, numbered, &file) ||
            strcasecmp(file.survey, survey_name) != 0)
            continue;
        member *grown = reallocarray(list->items, list->count + 1, sizeof *grown);
        ok = grown || FAIL_MEMORY(err);
        if (grown) {
            list->items = grown;
            list->items[list->count++] = file;
        }
    }
    closedir(entries);
    return ok;
}

static bool add_to_recording(const member *file, const char *path, recording_files *run, error *err)
{
    content holds = file->kind->holds;
    if (holds == HOLDS_NOTHING)
        return true;
    const char **slot =
        holds == HOLDS_HEADER ? &run->header : (holds == HOLDS_TABLE ? &run->table : &run->samples);
    const char *rival = *slot && kind_of(*slot) == file->kind ? *slot : NULL;
    if (holds != HOLDS_TABLE && run->format != file->kind->format && !rival)
        rival = run->header ? run->header : run->samples;
    if (rival)
        return FAIL(err, ERROR_INPUT, "%s and %s cannot both be of one survey: rename one",
                    file_name(rival), file->name);
    if (holds != HOLDS_TABLE)
        run->format = file->kind->format;
    if (!*slot)
        *slot = path;
    return true;
}

static const char *join_path(const char *folder, const char *name, arena *heap)
{
    size_t size = strlen(folder) + strlen(name) + 1;
    char *path = ARENA_NEW(heap, char, size);
    if (path)
        snprintf(path, size, "%s%s", folder, name);
    return path;
}

static bool sort_out(const char *folder, member_list *list, trace_files *files, error *err)
{
    qsort(list->items, list->count, sizeof *list->items, by_place_in_survey);
    files->paths = ARENA_NEW(&files->heap, const char *, list->count);
    files->recordings = ARENA_NEW(&files->heap, recording_files, list->count);
    for (size_t i = 0; i < list->count; i++) {
        const member *file = &list->items[i];
        const char *path = join_path(folder, file->name, &files->heap);
        if (files->heap.failed)
            return FAIL_MEMORY(err);
        files->paths[files->count++] = path;
        recording_files *run = file->shot == SHOT_BEFORE ? &files->air_before : &files->air_after;
        if (file->shot == SHOT_SURVEY) {
            files->recording_count += i == 0 || file->number != file[-1].number;
            run = &files->recordings[files->recording_count - 1];
        }
        if (!add_to_recording(file, path, run, err))
            return false;
    }
    return true;
}

static void want(notes *missing, const char *beside, const char *ending, const char *remark)
{
    const char *name = file_name(beside);
    notes_add(missing, "%.*s%s has not come%s", (int)(strrchr(name, '.') - name), name, ending,
              remark);
}

static void want_partner(const recording_files *run, notes *missing)
{
    bool mala = run->format == RAW_MALA;
    if (run->header && !run->samples)
        want(missing, run->header, mala ? ".rd3" : ".DT1", "");
    if (run->samples && !run->header && run->format != RAW_GSSI)
        want(missing, run->samples, mala ? ".rad" : ".HD", "");
}

static void find_missing(const char *survey_name, const trace_settings *settings,
                         trace_files *files)
{
    size_t stated = settings ? layout_position_count(settings->tx_positions_m) : 0;
    bool placed = stated > 0 || (settings && settings->at_station);
    size_t begun = 0;
    for (size_t i = 0; i < files->recording_count; i++) {
        const recording_files *run = &files->recordings[i];
        const char *present = run->header ? run->header : run->samples;
        begun += present != NULL;
        want_partner(run, &files->missing);
        if (present && run->format == RAW_MALA && !run->table && !placed)
            want(&files->missing, present, ".tlf",
                 " (without it, add tx_positions_m and rx_positions_m to [panel])");
    }
    if (begun == 0)
        notes_add(&files->missing, "the traces of the survey %s have not come", survey_name);
    else if (settings && settings->file_per_gather && begun < stated)
        notes_add(&files->missing, "%zu of the %zu gathers have not come", stated - begun, stated);
    else if (begun < files->recording_count)
        notes_add(&files->missing, "the traces of a gather have not come");
    want_partner(&files->air_before, &files->missing);
    want_partner(&files->air_after, &files->missing);
}

bool trace_files_find(const char *path, const trace_settings *settings, trace_files *files,
                      error *err)
{
    bool numbered = settings && settings->file_per_gather;
    member given;
    if (!take_apart(file_name(path), numbered, &given))
        return FAIL(err, ERROR_INPUT, "the name is not that of a raw radar file");
    char *folder = arena_text(&files->heap, path);
    if (!folder)
        return FAIL_MEMORY(err);
    folder[file_name(path) - path] = '\0';

    member_list list = {0};
    bool ok = list_members(folder, given.survey, numbered, &list, err) &&
              (list.count > 0 || FAIL(err, ERROR_INPUT, "there is no such file")) &&
              sort_out(folder, &list, files, err);
    free(list.items);
    if (ok)
        find_missing(given.survey, settings, files);
    return ok;
}

void trace_files_free(trace_files *files)
{
    arena_free(&files->heap);
    *files = (trace_files){0};
}
