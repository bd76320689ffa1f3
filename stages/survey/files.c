#include "survey/files.h"

#include "survey/text.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

const char *file_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool file_ends_with(const char *path, const char *ending)
{
    size_t length = strlen(path), tail = strlen(ending);
    return length >= tail && strcasecmp(path + length - tail, ending) == 0;
}

static bool read_whole(int file, char **bytes, size_t *size, error *err)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode))
        return FAIL(err, ERROR_INPUT, "this is not a regular file");
    if (status.st_size > SURVEY_MOST_BYTES)
        return FAIL(err, ERROR_INPUT, "the file has %lld bytes, and the limit is %d MB",
                    (long long)status.st_size, SURVEY_MOST_BYTES >> 20);
    size_t wanted = (size_t)status.st_size;
    char *data = malloc(wanted + 1);
    if (!data)
        return FAIL_MEMORY(err);
    for (*size = 0; *size < wanted;) {
        ssize_t got = read(file, data + *size, wanted - *size);
        if (got == 0)
            break;
        if (got < 0 && errno != EINTR) {
            error_set(err, ERROR_SYSTEM, "cannot read the file: %s", strerror(errno));
            free(data);
            return false;
        }
        *size += got > 0 ? (size_t)got : 0;
    }
    data[*size] = '\0';
    *bytes = data;
    return true;
}

bool file_load(const char *path, char **bytes, size_t *size, error *err)
{
    /* Without O_NONBLOCK, opening a named pipe would wait for a writer. */
    int file = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (file < 0)
        return FAIL(err, errno == ENOENT || errno == EACCES ? ERROR_INPUT : ERROR_SYSTEM,
                    "cannot open the file: %s", strerror(errno));
    bool ok = read_whole(file, bytes, size, err);
    close(file);
    return ok;
}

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
