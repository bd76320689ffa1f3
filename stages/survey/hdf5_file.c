#include "survey/hdf5_file.h"

#include <stdio.h>

static bool read_attribute(hid_t file, const char *group, const char *name, hid_t type,
                           size_t count, void *values)
{
    hid_t attribute = H5Aopen_by_name(file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    bool ok = H5Sget_simple_extent_npoints(space) == (hssize_t)count &&
              H5Aread(attribute, type, values) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return ok;
}

bool hdf5_numbers(hid_t file, const char *group, const char *name, size_t count, double *values)
{
    return read_attribute(file, group, name, H5T_NATIVE_DOUBLE, count, values);
}

static bool read_text(hid_t file, const char *group, const char *name, size_t size, void *text)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    bool ok = H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
              read_attribute(file, group, name, type, 1, text);
    H5Tclose(type);
    return ok;
}

bool hdf5_text(hid_t file, const char *group, const char *name, char *text, size_t size)
{
    return read_text(file, group, name, size, text);
}

void hdf5_any_text(hid_t file, const char *group, const char *name, char *text, size_t size)
{
    char *found = NULL;
    if (hdf5_text(file, group, name, text, size))
        return;
    bool ok = read_text(file, group, name, H5T_VARIABLE, (void *)&found);
    snprintf(text, size, "%s", ok && found ? found : "");
    H5free_memory(found);
}

size_t hdf5_size(hid_t file, const char *path, size_t *width)
{
    hid_t data = H5Dopen2(file, path, H5P_DEFAULT), space = H5Dget_space(data);
    hsize_t extent[H5S_MAX_RANK] = {0};
    hssize_t count = H5Sget_simple_extent_npoints(space);
    bool any = count > 0 && H5Sget_simple_extent_dims(space, extent, NULL) > 0 && extent[0] > 0;
    H5Sclose(space);
    H5Dclose(data);
    *width = any ? (size_t)count / extent[0] : 1;
    return any ? (size_t)count : 0;
}

bool hdf5_values(hid_t file, const char *path, double *values)
{
    hid_t data = H5Dopen2(file, path, H5P_DEFAULT);
    bool ok = H5Dread(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Dclose(data);
    return ok;
}
