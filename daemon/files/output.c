#include "files/output.h"

#include "survey/files.h"

#include <errno.h>
#include <stdarg.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

bool path_format(char path[PATH_MAX], error *err, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    int length = vsnprintf(path, PATH_MAX, format, values);
    va_end(values);
    return length < PATH_MAX || FAIL(err, ERROR_SETTINGS, "the path %.100s... is too long", path);
}

static bool fail_on(const output_file *file, error *err)
{
    return FAIL(err, ERROR_SYSTEM, "cannot write %s: %s", file->path, strerror(errno));
}

bool output_file_open(output_file *file, const char *path, error *err)
{
    *file = (output_file){.stream = stdout};
    if (!path_format(file->path, err, "%s", path))
        return false;
    if (strcmp(path, "-") == 0)
        return true;
    /* A device, a pipe or a link must not be replaced. */
    struct stat status;
    bool in_place = lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
    const char *name = file_name(path);
    if (!in_place && !path_format(file->draft, err, "%.*s.%.200s.%d.part", (int)(name - path), path,
                                  name, getpid()))
        return false;
    file->stream = fopen(in_place ? path : file->draft, in_place ? "we" : "wxe");
    return file->stream || fail_on(file, err);
}

bool output_file_close(output_file *file, bool done, error *err)
{
    bool written = !ferror(file->stream);
    written &= (file->stream == stdout ? fflush(stdout) : fclose(file->stream)) == 0;
    done = done && ((written && (!*file->draft || rename(file->draft, file->path) == 0)) ||
                    fail_on(file, err));
    if (!done && *file->draft)
        unlink(file->draft);
    return done;
}
