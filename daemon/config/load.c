/* From the bytes of site.conf to checked settings. */
#include "config/check.h"
#include "config/ini.h"
#include "config/site.h"
#include "survey/files.h"
#include "survey/text.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { SITE_MOST_BYTES = 1 << 20 };

typedef struct {
    site_config *site;
    section *list;
    section *current; /* the first with the last header */
    int line;
} parser;

static section *next_alike(const section *part)
{
    return sections_find(part->next, part->table->name, part->name);
}

static const setting *find_key(const setting_section *table, const char *word)
{
    for (const setting *key = table->keys; key->key; key++)
        if (strcmp(key->key, word) == 0)
            return key;
    return NULL;
}

static bool refuse_key(const section *part, const char *word, error *err)
{
    error_set(err, ERROR_SETTINGS, "unknown key '%.60s' in [%s]", word, part->table->name);
    for (size_t i = 0; sections_table(i); i++)
        if (find_key(sections_table(i), word))
            return FAIL(err, ERROR_SETTINGS, "%s; [%s] has such a key", err->message,
                        sections_table(i)->name);
    const char *lead = "; the keys are";
    for (const setting_section *listed = NULL; part; listed = part->table, part = next_alike(part))
        for (const setting *key = part->table->keys; part->table != listed && key->key; key++) {
            error_set(err, ERROR_SETTINGS, "%s%s %s", err->message, lead, key->key);
            lead = ",";
        }
    return false;
}

static bool set_key(const parser *state, section *part, const setting *key, const char *text,
                    error *err)
{
    int *line = &part->key_lines[key - part->table->keys];
    if (*line)
        return FAIL(err, ERROR_SETTINGS, "%s is repeated: line %d sets it too", key->key, *line);
    *line = state->line;
    if (*text)
        return setting_parse(key, text, part->values, &state->site->heap, err);
    /* "url =" is how people say that there is none. */
    return ((key->type == SETTING_TEXT || key->type == SETTING_PATH) && !key->fallback) ||
           FAIL(err, ERROR_SETTINGS, "%s has no value", key->key);
}

static bool assign(const parser *state, const ini_line *parts, error *err)
{
    if (!state->current)
        return FAIL(err, ERROR_SETTINGS, "'%.60s' stands before any [section]", parts->word);
    bool known = false;
    for (section *part = state->current; part; part = next_alike(part)) {
        const setting *key = find_key(part->table, parts->word);
        if (key && !set_key(state, part, key, parts->text, err))
            return false;
        known = known || key;
    }
    return known || refuse_key(state->current, parts->word, err);
}

static bool read_line(parser *state, char *line, error *err)
{
    ini_line parts;
    if (!ini_split(line, &parts, err))
        return false;
    if (parts.kind != INI_HEADER)
        return parts.kind == INI_BLANK || assign(state, &parts, err);
    state->current = sections_open(state->list, state->site, parts.word, parts.text, err);
    for (section *part = state->current; part && !part->line; part = next_alike(part))
        part->line = state->line;
    return state->current;
}

/* Without the last slash, and without the "./" that would hide that two paths are one. */
static const char *absolute_path(const char *folder, const char *path, arena *heap)
{
    while (strncmp(path, "./", 2) == 0)
        path += 2;
    char *whole = arena_alloc(heap, strlen(folder) + strlen(path) + 2, 1);
    if (!whole)
        return NULL;
    char *end = *path == '/' ? whole : stpcpy(stpcpy(whole, folder), "/");
    end = stpcpy(end, strcmp(path, ".") == 0 ? "" : path);
    while (end > whole + 1 && end[-1] == '/')
        *--end = '\0';
    return whole;
}

static bool anchor_paths(site_config *site, const section *list, const char *folder, error *err)
{
    for (; list; list = list->next)
        for (const setting *key = list->table->keys; key->key; key++) {
            if (key->type != SETTING_PATH)
                continue;
            const char **path = (const char **)((char *)list->values + key->offset);
            if (*path)
                *path = absolute_path(folder, *path, &site->heap);
        }
    site->notify.folder = arena_text(&site->heap, folder);
    return !site->heap.failed || FAIL_MEMORY(err);
}

static bool read_text(char *text, const char *folder, site_config *site, error *err)
{
    parser state = {.site = site, .list = sections_begin(site, err)};
    if (!state.list)
        return false;
    for (char *line; (line = text_next_line(&text));) {
        state.line++;
        if (!read_line(&state, line, err)) {
            error_prefix(err, "line %d", state.line);
            return false;
        }
    }
    return anchor_paths(site, state.list, folder, err) && site_check(site, state.list, err);
}

static bool read_bytes(const char *bytes, size_t size, const char *encoding, const char *folder,
                       site_config *site, bool *guessed, error *err)
{
    notes assumed = {0};
    char *text = text_decode(bytes, size, encoding, &assumed, err);
    bool done = text && read_text(text, folder, site, err);
    free(text);
    *guessed = assumed.text[0];
    if (*guessed)
        notes_add(&site->warnings, "%s: if its names are wrong, save it as UTF-8", assumed.text);
    return done;
}

bool site_parse(const char *bytes, size_t size, const char *folder, site_config *site, error *err)
{
    *site = (site_config){0};
    if (size > SITE_MOST_BYTES)
        return FAIL(err, ERROR_SETTINGS, "settings may take %d MB at most", SITE_MOST_BYTES >> 20);
    bool guessed;
    bool done = read_bytes(bytes, size, NULL, folder, site, &guessed, err);
    /* The file may name its own code page. */
    if (done && guessed && site->reading.input.encoding) {
        site_config draft = *site;
        *site = (site_config){0};
        done = read_bytes(bytes, size, draft.reading.input.encoding, folder, site, &guessed, err);
        site_free(&draft);
    }
    if (!done) {
        site_free(site);
        err->kind = ERROR_SETTINGS;
    }
    return done;
}

/* A link to site.conf counts as lying where the link does. */
static bool find_folder(const char *path, char folder[PATH_MAX], error *err)
{
    char given[PATH_MAX];
    snprintf(given, sizeof given, "%.*s.", (int)(file_name(path) - path), path);
    return realpath(given, folder) ||
           FAIL(err, ERROR_SETTINGS, "cannot find its folder: %s", strerror(errno));
}

static bool load_file(const char *path, site_config *site, error *err)
{
    char folder[PATH_MAX];
    char *bytes = NULL;
    size_t size;
    bool done = file_load(path, &bytes, &size, err) && find_folder(path, folder, err) &&
                site_parse(bytes, size, folder, site, err);
    free(bytes);
    if (!done)
        return false;
    site->path = absolute_path(folder, file_name(path), &site->heap);
    return site->path || FAIL_MEMORY(err);
}

bool site_load(const char *path, site_need need, site_config *site, error *err)
{
    *site = (site_config){0};
    struct stat status;
    char name[PATH_MAX];
    bool is_folder = path && stat(path, &status) == 0 && S_ISDIR(status.st_mode);
    snprintf(name, sizeof name, "%s%s%s", path ? path : "", is_folder ? "/" : "",
             !path || is_folder ? "site.conf" : "");
    if (!path && lstat(name, &status) != 0 && errno == ENOENT) {
        char folder[PATH_MAX];
        if (need == SITE_OPTIONAL)
            return find_folder(name, folder, err) && site_parse("", 0, folder, site, err);
        return FAIL(err, ERROR_SETTINGS,
                    "there is no site.conf here: name one with -c, or make one with 'vadose init'");
    }
    if (load_file(name, site, err))
        return true;
    site_free(site);
    return FAIL(err, ERROR_SETTINGS, "%s: %s", name, err->message);
}
