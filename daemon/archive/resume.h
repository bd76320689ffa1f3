/* A file that keeps the state of a long inversion, so that after a restart it goes on from there.
 * One that is damaged, or was made from other picks or settings, is passed over. */
#pragma once

#include "config/site.h"
#include "core/resume.h"

#include <limits.h>

typedef struct {
    const site_config *site;
    const survey *picks;
    char path[PATH_MAX];
    double saved_at;
    bool in_use, warned;
} resume_file;

/* The file lies in `folder`, named for the panel, and for the survey's time if `per_epoch`. It
 * borrows the site and the picks. */
void resume_start(resume_file *file, const site_config *site, const survey *picks,
                  const char *folder, bool per_epoch);

/* Writes every `checkpoint_seconds`, and at the end of work that has been that long. */
state_keeper resume_keeper(resume_file *file);

/* Once the results are safe. */
void resume_remove(const resume_file *file);
