/* An archive that is open for reading. The first fault is remembered, and what could not be read
 * is empty, so that a layout reads as a plain list of calls. */
#pragma once

#include "core/arena.h"
#include "core/error.h"

#include <hdf5.h>

typedef struct {
    const char *path;
    hid_t file;
    arena *heap;     /* gets all that is read */
    char fault[128]; /* the first thing that is missing or wrong */
} source;

/* Refuses a newer format. After a failure there is nothing to close. */
bool source_open(source *from, const char *path, arena *heap, error *err);

/* Fails if there was a fault. */
bool source_close(source *from, error *err);

/* Returns `sound`; if that is false, `name` is at fault. */
bool source_expect(source *from, bool sound, const char *name);

bool source_has(const source *from, const char *path);
bool source_has_attribute(const source *from, const char *group, const char *name);

/* Attributes of a group. */
double source_number(source *from, const char *group, const char *name, double least, double most);
const char *source_text(source *from, const char *group, const char *name);

/* A dataset of that rank, and its shape, which is all zeros after a fault. */
void *source_array(source *from, const char *path, hid_t type, int rank, size_t *shape);

/* A dataset of any rank with just `count` values; NULL after a fault. */
void *source_values(source *from, const char *path, hid_t type, size_t count);

/* The same into a field of each of `count` structs, `width` values to a struct. */
void source_column(source *from, const char *path, hid_t type, size_t width, void *first,
                   size_t stride, size_t count);

const char **source_texts(source *from, const char *path, size_t *count);
