#include "files/durable.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* The length of the path's folder, with its slash. */
static int folder_length(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? (int)(slash - path) + 1 : 0;
}

/* Closes the file, and keeps the errno of the first failure. */
static bool close_after(int file, bool done)
{
    int cause = errno;
    bool closed = close(file) == 0;
    if (!done)
        errno = cause;
    return done && closed;
}

static bool sync_folder_of(const char *path)
{
    char name[PATH_MAX];
    snprintf(name, sizeof name, "%.*s.", folder_length(path), path);
    int folder = open(name, O_RDONLY | O_DIRECTORY | O_CLOEXEC);
    /* Some network file systems cannot sync a folder. */
    return folder >= 0 && close_after(folder, fsync(folder) == 0 || errno == EINVAL);
}

static bool write_all(int file, const char *bytes, size_t size)
{
    while (size > 0) {
        ssize_t written = write(file, bytes, size);
        if (written < 0 && errno != EINTR)
            return false;
        if (written > 0) {
            bytes += written;
            size -= (size_t)written;
        }
    }
    return true;
}

/* The name is fixed, so that the next try clears away what a killed one left. */
static bool name_draft(const char *path, char draft[PATH_MAX])
{
    int folder = folder_length(path);
    return snprintf(draft, PATH_MAX, "%.*s.%s.part", folder, path, path + folder) < PATH_MAX;
}

bool durable_write(const char *path, const void *bytes, size_t size, error *err)
{
    char draft[PATH_MAX];
    if (!name_draft(path, draft))
        return FAIL(err, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(ENAMETOOLONG));
    unlink(draft);
    int file = open(draft, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0 && close_after(file, write_all(file, bytes, size) && fsync(file) == 0) &&
        rename(draft, path) == 0 && sync_folder_of(path))
        return true;
    error_set(err, ERROR_SYSTEM, "cannot write %s: %s", path, strerror(errno));
    unlink(draft);
    return false;
}

bool durable_remove(const char *path, error *err)
{
    char draft[PATH_MAX];
    if (name_draft(path, draft))
        unlink(draft);
    return unlink(path) == 0 || errno == ENOENT ||
           FAIL(err, ERROR_SYSTEM, "cannot remove %s: %s", path, strerror(errno));
}

static bool make_one_folder(const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return (mkdir(path, 0777) == 0 || errno == EEXIST) && sync_folder_of(path);
    errno = ENOTDIR;
    return S_ISDIR(status.st_mode);
}

bool durable_make_folder(const char *path, error *err)
{
    char part[PATH_MAX];
    size_t length = strlen(path);
    if (length == 0 || length >= sizeof part)
        return FAIL(err, ERROR_SETTINGS, "'%s' cannot be the name of a folder", path);
    for (size_t end = 1; end <= length; end++) {
        if (end < length && path[end] != '/')
            continue;
        memcpy(part, path, end);
        part[end] = '\0';
        if (!make_one_folder(part))
            return FAIL(err, ERROR_SYSTEM, "cannot make the folder %s: %s", part, strerror(errno));
    }
    return true;
}
