/* A file that is written as a stream, and takes its name only when it is whole. Unlike
 * files/durable.h it is not synced: it is for results that can be made again. */
#pragma once

#include "core/error.h"

#include <limits.h>
#include <stdio.h>

typedef struct {
    FILE *stream;
    char path[PATH_MAX], draft[PATH_MAX];
} output_file;

/* "-" is standard output. After a failure there is nothing to close. */
bool output_file_open(output_file *file, const char *path, error *err);

/* Unless the work is `done`, it drops the file and keeps the error. */
bool output_file_close(output_file *file, bool done, error *err);

bool path_format(char path[PATH_MAX], error *err, const char *format, ...)
    __attribute__((format(printf, 3, 4)));
