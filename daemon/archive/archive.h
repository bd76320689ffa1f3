/* One epoch as an HDF5 file that xarray and netCDF-4 tools open; docs/archive.md has the layout.
 * HDF5 is used from one thread at a time. */
#pragma once

#include "pipeline/epoch.h"

enum { ARCHIVE_VERSION = 1, ARCHIVE_NAME_SIZE = 256 };

/* "PANEL_2025-03-03T090000Z.h5": a safe file name, whatever the panel is called. */
void archive_name(const char *panel_name, int64_t acquired_at, char name[ARCHIVE_NAME_SIZE]);

/* Where the daemon keeps the archive of that name. Returns `path`. */
const char *archive_in_state(const char *state, const char *name, char path[PATH_MAX]);

/* Replaces `path` durably, or leaves it as it was. Its folder must exist. */
bool archive_write(const char *path, const epoch *result, error *err);

/* What predicting new picks takes. Its arrays belong to `heap`. */
typedef struct {
    char panel_name[PANEL_NAME_SIZE];
    int64_t acquired_at;
    panel cells;
    ensemble ground; /* thinned, with weights, and without `baseline_ns_m` */
    pick_errors errors;
    pick *seen; /* the picks that the inversion kept */
    size_t seen_count;
    arena heap;
} archived_model;

/* Names the last epoch in `folder`: of that panel, or, if the name is empty, of the only panel or
 * else of `main`. */
bool archive_find_last(const char *folder, const char *panel_name, char name[ARCHIVE_NAME_SIZE],
                       error *err);

/* Reads that epoch. After a failure there is nothing to free. */
bool archive_read_last(const char *folder, const char *panel_name, archived_model *model,
                       error *err);
void archived_model_free(archived_model *model);
