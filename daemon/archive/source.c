#include "archive/source.h"

#include "archive/archive.h"

#include <limits.h>
#include <stdio.h>
#include <string.h>

enum { MOST_RANK = 3, MOST_VALUES = 1 << 26, MOST_FIXED_TEXT = 4096 };

bool source_expect(source *from, bool sound, const char *name)
{
    if (!sound && !*from->fault)
        snprintf(from->fault, sizeof from->fault, "%s", name);
    return sound;
}

bool source_has(const source *from, const char *path)
{
    return H5Lexists(from->file, path, H5P_DEFAULT) > 0;
}

bool source_has_attribute(const source *from, const char *group, const char *name)
{
    return H5Aexists_by_name(from->file, group, name, H5P_DEFAULT) > 0;
}

static bool read_scalar(hid_t attribute, hid_t type, void *value)
{
    hid_t space = H5Aget_space(attribute);
    bool done = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    return done;
}

double source_number(source *from, const char *group, const char *name, double least, double most)
{
    double value = least;
    hid_t attribute = H5Aopen_by_name(from->file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    bool done = read_scalar(attribute, H5T_NATIVE_DOUBLE, &value);
    H5Aclose(attribute);
    return source_expect(from, done && value >= least && value <= most, name) ? value : least;
}

static hid_t text_type(size_t size)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    return type;
}

/* Moves a text from HDF5's memory to ours. */
static const char *adopt(source *from, char *text)
{
    const char *copy = text ? arena_text(from->heap, text) : NULL;
    H5free_memory(text);
    return copy ? copy : "";
}

const char *source_text(source *from, const char *group, const char *name)
{
    hid_t attribute = H5Aopen_by_name(from->file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t stored = H5Aget_type(attribute);
    bool varies = H5Tis_variable_str(stored) > 0;
    hid_t type = text_type(varies ? H5T_VARIABLE : MOST_FIXED_TEXT);
    char fixed[MOST_FIXED_TEXT] = "";
    char *text = NULL;
    source_expect(from, read_scalar(attribute, type, varies ? (void *)&text : fixed), name);
    H5Tclose(type);
    H5Tclose(stored);
    H5Aclose(attribute);
    const char *copy = varies ? adopt(from, text) : arena_text(from->heap, fixed);
    return copy ? copy : "";
}

/* Gives the rank, or -1. */
static int read_dataset(source *from, const char *path, hid_t type, hsize_t extent[MOST_RANK],
                        void **values)
{
    hid_t dataset = H5Dopen2(from->file, path, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    int rank = H5Sget_simple_extent_ndims(space);
    bool fits = count >= 0 && count <= MOST_VALUES && rank >= 0 && rank <= MOST_RANK &&
                H5Sget_simple_extent_dims(space, extent, NULL) == rank;
    *values = fits ? arena_alloc(from->heap, (size_t)count, H5Tget_size(type)) : NULL;
    bool done = *values && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, *values) >= 0;
    H5Sclose(space);
    H5Dclose(dataset);
    return done ? rank : -1;
}

void *source_array(source *from, const char *path, hid_t type, int rank, size_t *shape)
{
    hsize_t extent[MOST_RANK] = {0};
    void *values;
    bool done = read_dataset(from, path, type, extent, &values) == rank;
    for (int i = 0; i < rank; i++)
        shape[i] = done ? extent[i] : 0;
    return source_expect(from, done, path) ? values : NULL;
}

void *source_values(source *from, const char *path, hid_t type, size_t count)
{
    hsize_t extent[MOST_RANK] = {1, 1, 1};
    void *values;
    bool done = read_dataset(from, path, type, extent, &values) >= 0 &&
                extent[0] * extent[1] * extent[2] == count;
    return source_expect(from, done, path) ? values : NULL;
}

void source_column(source *from, const char *path, hid_t type, size_t width, void *first,
                   size_t stride, size_t count)
{
    arena *heap = from->heap;
    arena scratch = {0};
    from->heap = &scratch;
    const char *values = source_values(from, path, type, count * width);
    size_t size = width * H5Tget_size(type);
    for (size_t i = 0; values && i < count; i++)
        memcpy((char *)first + i * stride, values + i * size, size);
    heap->failed |= scratch.failed;
    from->heap = heap;
    arena_free(&scratch);
}

const char **source_texts(source *from, const char *path, size_t *count)
{
    hid_t type = text_type(H5T_VARIABLE);
    char **texts = (char **)source_array(from, path, type, 1, count);
    H5Tclose(type);
    const char **copies = (const char **)texts;
    for (size_t i = 0; i < *count; i++)
        copies[i] = adopt(from, texts[i]);
    return copies;
}

bool source_open(source *from, const char *path, arena *heap, error *err)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    /* An archive is never changed in place, and network shares may refuse a lock. */
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    *from = (source){.path = path, .file = H5Fopen(path, H5F_ACC_RDONLY, access), .heap = heap};
    H5Pclose(access);
    if (from->file < 0)
        return FAIL(err, ERROR_INPUT, "%s: it is unreadable, cut short or not HDF5", path);
    double version = source_number(from, "/", "archive_version", 1, INT_MAX);
    if (version <= ARCHIVE_VERSION)
        return true;
    H5Fclose(from->file);
    return FAIL(err, ERROR_INPUT,
                "%s: its format has version %.0f, and this vadose reads up to %d: upgrade vadose",
                path, version, ARCHIVE_VERSION);
}

bool source_close(source *from, error *err)
{
    H5Fclose(from->file);
    if (from->heap->failed)
        return FAIL_MEMORY(err);
    return !*from->fault ||
           FAIL(err, ERROR_INPUT, "%s: the archive is damaged: %s is missing or wrong", from->path,
                from->fault);
}
