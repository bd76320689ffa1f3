/* The names of archives, which alone say whose they are and in what order. */
#include "archive/archive.h"
#include "survey/date.h"
#include "survey/files.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MOST_STEM_LENGTH = 160 };

/* Bytes that are not safe become %XX, so that no two panels share a stem. A stem that would be too
 * long ends in a hash of the whole name. */
static size_t write_stem(const char *panel_name, char stem[ARCHIVE_NAME_SIZE])
{
    size_t length = 0;
    uint32_t hash = 2166136261U; /* FNV-1a */
    for (const unsigned char *at = (const unsigned char *)panel_name; *at; at++) {
        bool safe = isalnum(*at) || *at == '_' || (length > 0 && (*at == '-' || *at == '.'));
        if (length < MOST_STEM_LENGTH)
            length += (size_t)snprintf(stem + length, sizeof "%00", safe ? "%c" : "%%%02X", *at);
        hash = (hash ^ *at) * 16777619U;
    }
    if (length >= MOST_STEM_LENGTH)
        length += (size_t)snprintf(stem + length, sizeof "~00000000", "~%08x", hash);
    stem[length] = '\0';
    return length;
}

void archive_name(const char *panel_name, int64_t acquired_at, char name[ARCHIVE_NAME_SIZE])
{
    size_t length = write_stem(panel_name, name);
    time_t seconds = acquired_at;
    struct tm utc = {0};
    gmtime_r(&seconds, &utc);
    strftime(name + length, ARCHIVE_NAME_SIZE - length, "_%04Y-%m-%dT%H%M%SZ.h5", &utc);
}

const char *archive_in_state(const char *state, const char *name, char path[PATH_MAX])
{
    snprintf(path, PATH_MAX, "%s/archive/%s", state, name);
    return path;
}

/* The length of the stem, or 0 if the name is no archive's. The daemon adds _ and 8 hex digits. */
static size_t stem_length(const char *name)
{
    const size_t dated = strlen("_2025-03-03T090000Z.h5");
    const size_t tagged = dated + strlen("_01234567");
    size_t length = strlen(name);
    size_t ending = file_ends_with(name, "Z.h5") ? dated : tagged;
    if (length <= ending || *name == '.' || !file_ends_with(name, ".h5"))
        return 0;
    const char *date = name + length - ending;
    return strptime(date, "_%Y-%m-%dT%H%M%SZ", &(struct tm){0}) ? length - ending : 0;
}

/* Where `vadose invert` has run twice, epochs.csv tells its last run's archives from older ones. */
static bool is_listed(const char *epochs, const char *name)
{
    const char *date = name + stem_length(name) + 1;
    const char *minute = date + strlen("2025-03-03T09");
    char field[DATE_TEXT_SIZE];
    snprintf(field, sizeof field, ",%.13s:%.2s:%.2sZ,", date, minute, minute + 2);
    return !epochs || strstr(epochs, field);
}

static bool has_stem(const char *name, const char *stem, size_t length)
{
    return stem_length(name) == length && strncasecmp(name, stem, length) == 0;
}

typedef struct {
    char stem[ARCHIVE_NAME_SIZE];
    char of_stem[ARCHIVE_NAME_SIZE]; /* the last with that stem */
    char of_any[ARCHIVE_NAME_SIZE];
    bool several_panels;
} search;

static void keep_later(char last[ARCHIVE_NAME_SIZE], const char *name)
{
    if (strcasecmp(name, last) > 0)
        snprintf(last, ARCHIVE_NAME_SIZE, "%s", name);
}

static void consider(search *found, const char *name)
{
    if (has_stem(name, found->stem, strlen(found->stem)))
        keep_later(found->of_stem, name);
    if (*found->of_any && !has_stem(found->of_any, name, stem_length(name)))
        found->several_panels = true;
    keep_later(found->of_any, name);
}

static bool scan(const char *folder, search *found, error *err)
{
    DIR *entries = opendir(folder);
    if (!entries)
        return FAIL(err, ERROR_INPUT, "cannot open the folder %s: %s", folder, strerror(errno));
    char path[PATH_MAX];
    char *epochs = NULL;
    size_t size;
    error absent;
    snprintf(path, sizeof path, "%s/epochs.csv", folder);
    (void)file_load(path, &epochs, &size, &absent);
    for (const struct dirent *entry; (entry = readdir(entries));)
        if (stem_length(entry->d_name) > 0 && is_listed(epochs, entry->d_name))
            consider(found, entry->d_name);
    free(epochs);
    closedir(entries);
    return true;
}

bool archive_find_last(const char *folder, const char *panel_name, char name[ARCHIVE_NAME_SIZE],
                       error *err)
{
    search found = {0};
    write_stem(*panel_name ? panel_name : "main", found.stem);
    if (!scan(folder, &found, err))
        return false;
    if (!*found.of_any)
        return FAIL(err, ERROR_INPUT, "%s holds no epoch's archive", folder);
    bool take_any = !*panel_name && !found.several_panels;
    memcpy(name, take_any ? found.of_any : found.of_stem, ARCHIVE_NAME_SIZE);
    if (*name)
        return true;
    if (*panel_name)
        return FAIL(err, ERROR_INPUT, "%s holds no epoch of panel %s", folder, panel_name);
    return FAIL(err, ERROR_INPUT,
                "%s holds several panels: name one in the survey, with a line '# panel: NAME'",
                folder);
}
