#include "survey/grouping.h"

#include "survey/files.h"
#include "survey/text.h"

#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

static bool is_deviation_log(const char *path, const read_options *options)
{
    struct stat file, log;
    for (size_t i = 0; i < options->borehole_count; i++) {
        const char *log_path = options->boreholes[i].deviation;
        if (log_path && stat(path, &file) == 0 && stat(log_path, &log) == 0 &&
            file.st_dev == log.st_dev && file.st_ino == log.st_ino)
            return true;
    }
    return false;
}

/* A file that is merely no survey is rejected instead, so that its owner hears of it. */
static const char *reason_to_ignore(const char *path, const read_options *options)
{
    const char *name = file_name(path), *ending = strrchr(name, '.');
    if (*name == '.')
        return "its name begins with a dot";
    if (strncmp(name, "~$", 2) == 0 || (*name == '#' && file_ends_with(name, "#")))
        return "it is the lock file of an editor or a spreadsheet";
    if (file_ends_with(name, "~") ||
        (ending &&
         text_among(ending, strlen(ending),
                    ".part .partial .filepart .crdownload .download .tmp .temp .swp .bak")))
        return "it is a temporary file or a backup";
    if (text_among(name, strlen(name), "thumbs.db desktop.ini"))
        return "it belongs to a file manager";
    return is_deviation_log(path, options) ? "it is a borehole's deviation log" : NULL;
}

/* Those that do not fit are still read, but do not count in the survey's content. */
static bool keep_paths(const char *const *paths, size_t count, survey_files *files)
{
    size_t used = 0;
    for (files->count = 0; files->count < count; files->count++) {
        size_t size = strlen(paths[files->count]) + 1;
        if (files->count == SURVEY_MOST_FILES || size > sizeof files->store - used)
            return false;
        files->paths[files->count] = memcpy(files->store + used, paths[files->count], size);
        used += size;
    }
    return true;
}

/* Files that cannot be grouped each stay a survey, whose reading fails with the cause. */
static void group_raw(const char *path, const read_options *options, survey_files *files)
{
    trace_files group = {0};
    error unused;
    if (trace_files_find(path, read_options_traces(options), &group, &unused)) {
        const char *first = file_name(group.paths[0]);
        if (strcmp(first, file_name(path)) != 0) {
            files->role = FILE_COMPANION;
            snprintf(files->reason, sizeof files->reason, "it is read with %s", first);
        } else {
            files->role = *group.missing.text ? FILE_WAITING : FILE_SURVEY;
            snprintf(files->reason, sizeof files->reason, "%.500s", group.missing.text);
            keep_paths(group.paths, group.count, files);
        }
    }
    trace_files_free(&group);
}

void survey_files_of(const char *path, const read_options *options, survey_files *files)
{
    const char *reason = reason_to_ignore(path, options);
    if (!keep_paths(&path, 1, files))
        reason = "its path is too long";
    files->role = reason ? FILE_IGNORED : FILE_SURVEY;
    snprintf(files->reason, sizeof files->reason, "%s", reason ? reason : "");
    if (!reason && traces_named(path))
        group_raw(path, options, files);
}
