/* Writes HDF5 by the conventions of netCDF-4. The file is built in memory, and the first failure
 * is remembered, so that a layout reads as a plain list of calls. */
#pragma once

#include "core/error.h"

#include <hdf5.h>

enum { NETCDF_MOST_AXES = 3 };

typedef enum {
    NETCDF_FLOAT,
    NETCDF_DOUBLE,
    NETCDF_INT,
    NETCDF_LONG, /* int64_t */
    NETCDF_FLAG, /* bool */
    NETCDF_TEXT, /* const char * */
} netcdf_type;

typedef struct {
    hid_t file;
    hid_t group; /* where the next variable or attribute goes */
    bool failed;
    void *image; /* the file's bytes */
    size_t image_size;
} netcdf;

typedef struct {
    const char *name;
    netcdf_type type;
    const void *values;
    const char *units, *meaning;        /* either may be NULL */
    const char *axes[NETCDF_MOST_AXES]; /* of the same group; none for a scalar */
} netcdf_variable;

/* `out` must stay where it is until it is finished. */
void netcdf_begin(netcdf *out);

/* Writes the file durably, and frees all. */
bool netcdf_finish(netcdf *out, const char *path, error *err);

/* Makes a group in the root, and goes into it. */
void netcdf_group(netcdf *out, const char *name);

/* A dimension and its coordinate. With no `values` the coordinate counts from 0. */
void netcdf_axis(netcdf *out, netcdf_variable axis, size_t length);
void netcdf_put(netcdf *out, netcdf_variable variable);

/* A further attribute of a variable or axis of the group. */
void netcdf_describe(netcdf *out, const char *variable, const char *name, const char *text);

/* Attributes of the group. */
void netcdf_attribute(netcdf *out, const char *name, netcdf_type type, const void *value);
void netcdf_text(netcdf *out, const char *name, const char *text);

/* For a text that vadose reads back. Other texts lie in a heap with no checksum, where damage can
 * crash the library; this one lies under a checksum, but h5py gives it as bytes. */
void netcdf_checked_text(netcdf *out, const char *name, const char *text);
