#include "survey/files.h"

#include <errno.h>
#include <fcntl.h>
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
