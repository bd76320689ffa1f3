/* Which files make one survey, and which are none. Looks at names and at what exists. */
#pragma once

#include "survey/options.h"

enum { SURVEY_MOST_FILES = 2048 };

typedef enum {
    FILE_SURVEY,    /* read it; its content is that of all `paths`, the first being itself */
    FILE_WAITING,   /* it stands for a survey whose other files have not all come */
    FILE_COMPANION, /* another file stands for its survey, or will */
    FILE_IGNORED,   /* a dot file, a lock file, a partial download, a deviation log */
} file_role;

/* Large, and not to be copied: the paths point into it. */
typedef struct {
    file_role role;
    const char *paths[SURVEY_MOST_FILES];
    size_t count;
    char reason[512]; /* for the user, unless the role is FILE_SURVEY */
    char store[SURVEY_MOST_FILES * 128];
} survey_files;

void survey_files_of(const char *path, const read_options *options, survey_files *files);
