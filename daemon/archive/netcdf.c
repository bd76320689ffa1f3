#include "archive/netcdf.h"

#include "archive/chunks.h"
#include "files/durable.h"

#include <hdf5_hl.h>
#include <stdlib.h>
#include <string.h>

enum { GROWTH_BYTES = 1 << 20 };

static const unsigned IN_ORDER = H5P_CRT_ORDER_TRACKED | H5P_CRT_ORDER_INDEXED;

/* HDF5's calls fail with a negative value, and fail again when they are given one. */
static hid_t watch(netcdf *out, hid_t outcome)
{
    out->failed = out->failed || outcome < 0;
    return outcome;
}

/* netCDF needs the order of creation. Without times, the same epoch gives the same bytes. */
static hid_t creation_list(netcdf *out, hid_t kind)
{
    hid_t list = watch(out, H5Pcreate(kind));
    watch(out, H5Pset_obj_track_times(list, false));
    watch(out, H5Pset_attr_creation_order(list, IN_ORDER));
    if (kind != H5P_DATASET_CREATE)
        watch(out, H5Pset_link_creation_order(list, IN_ORDER));
    return list;
}

/* H5Fget_file_image() spoils the superblock's checksum in HDF5 1.10. With these four callbacks the
 * file's memory is ours instead, and outlives its closing. */
static void *resize_image(void *bytes, size_t size, H5FD_file_image_op_t reason, void *context)
{
    (void)reason;
    netcdf *out = context;
    void *resized = realloc(bytes, size);
    if (resized) {
        out->image = resized;
        out->image_size = size;
    }
    return resized;
}

static herr_t keep_image(void *bytes, H5FD_file_image_op_t reason, void *context)
{
    (void)bytes;
    (void)reason;
    (void)context;
    return 0;
}

static void *share_context(void *context)
{
    return context;
}

static herr_t keep_context(void *context)
{
    (void)context;
    return 0;
}

void netcdf_begin(netcdf *out)
{
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    *out = (netcdf){0};
    H5FD_file_image_callbacks_t memory = {.image_realloc = resize_image,
                                          .image_free = keep_image,
                                          .udata_copy = share_context,
                                          .udata_free = keep_context,
                                          .udata = out};
    hid_t creation = creation_list(out, H5P_FILE_CREATE);
    hid_t access = watch(out, H5Pcreate(H5P_FILE_ACCESS));
    watch(out, H5Pset_fapl_core(access, GROWTH_BYTES, false));
    watch(out, H5Pset_file_image_callbacks(access, &memory));
    /* This format has checksums on its headers and indexes. */
    watch(out, H5Pset_libver_bounds(access, H5F_LIBVER_V110, H5F_LIBVER_V110));
    /* HDF5 first tries to load a file of this name, and none can have it. */
    out->file = watch(out, H5Fcreate("/dev/null/epoch", H5F_ACC_TRUNC, creation, access));
    out->group = watch(out, H5Gopen2(out->file, "/", H5P_DEFAULT));
    H5Pclose(access);
    H5Pclose(creation);
}

bool netcdf_finish(netcdf *out, const char *path, error *err)
{
    watch(out, H5Gclose(out->group));
    watch(out, H5Fflush(out->file, H5F_SCOPE_GLOBAL));
    size_t size = (size_t)watch(out, H5Fget_file_image(out->file, NULL, 0));
    watch(out, H5Fclose(out->file));
    bool done =
        !out->failed && size <= out->image_size
            ? durable_write(path, out->image, size, err)
            : FAIL(err, ERROR_SYSTEM, "cannot build %s: HDF5 failed, or memory is out", path);
    free(out->image);
    return done;
}

void netcdf_group(netcdf *out, const char *name)
{
    hid_t creation = creation_list(out, H5P_GROUP_CREATE);
    watch(out, H5Gclose(out->group));
    out->group = watch(out, H5Gcreate2(out->file, name, H5P_DEFAULT, creation, H5P_DEFAULT));
    H5Pclose(creation);
}

static hid_t new_type(netcdf *out, netcdf_type type)
{
    const hid_t types[] = {
        [NETCDF_FLOAT] = H5T_NATIVE_FLOAT, [NETCDF_DOUBLE] = H5T_NATIVE_DOUBLE,
        [NETCDF_INT] = H5T_NATIVE_INT,     [NETCDF_LONG] = H5T_NATIVE_INT64,
        [NETCDF_FLAG] = H5T_NATIVE_INT8,   [NETCDF_TEXT] = H5T_C_S1,
    };
    hid_t copy = watch(out, H5Tcopy(types[type]));
    if (type == NETCDF_TEXT) {
        watch(out, H5Tset_size(copy, H5T_VARIABLE));
        watch(out, H5Tset_cset(copy, H5T_CSET_UTF8));
    }
    return copy;
}

/* Closes the type. */
static void attach_as(netcdf *out, hid_t owner, const char *name, hid_t stored, const void *value)
{
    hid_t space = watch(out, H5Screate(H5S_SCALAR));
    hid_t attribute = watch(out, H5Acreate2(owner, name, stored, space, H5P_DEFAULT, H5P_DEFAULT));
    watch(out, H5Awrite(attribute, stored, value));
    H5Aclose(attribute);
    H5Sclose(space);
    H5Tclose(stored);
}

static void attach(netcdf *out, hid_t owner, const char *name, netcdf_type type, const void *value)
{
    attach_as(out, owner, name, new_type(out, type), value);
}

void netcdf_checked_text(netcdf *out, const char *name, const char *text)
{
    hid_t stored = watch(out, H5Tcopy(H5T_C_S1));
    watch(out, H5Tset_size(stored, strlen(text) + 1));
    watch(out, H5Tset_cset(stored, H5T_CSET_UTF8));
    attach_as(out, out->group, name, stored, text);
}

void netcdf_attribute(netcdf *out, const char *name, netcdf_type type, const void *value)
{
    attach(out, out->group, name, type, value);
}

void netcdf_text(netcdf *out, const char *name, const char *text)
{
    attach(out, out->group, name, NETCDF_TEXT, &text);
}

void netcdf_describe(netcdf *out, const char *variable, const char *name, const char *text)
{
    hid_t dataset = watch(out, H5Dopen2(out->group, variable, H5P_DEFAULT));
    attach(out, dataset, name, NETCDF_TEXT, &text);
    H5Dclose(dataset);
}

static hid_t write_dataset(netcdf *out, const netcdf_variable *variable, int rank,
                           const hsize_t *shape)
{
    hid_t type = new_type(out, variable->type);
    hid_t space = watch(out, rank ? H5Screate_simple(rank, shape, NULL) : H5Screate(H5S_SCALAR));
    hid_t creation = creation_list(out, H5P_DATASET_CREATE);
    chunking plan;
    bool packed =
        variable->type != NETCDF_TEXT && chunks_plan(&plan, H5Tget_size(type), rank, shape);
    out->failed = out->failed || (packed && !chunks_declare(&plan, creation));
    hid_t dataset = watch(out, H5Dcreate2(out->group, variable->name, type, space, H5P_DEFAULT,
                                          creation, H5P_DEFAULT));
    if (packed)
        out->failed = out->failed || !chunks_write(&plan, dataset, variable->values);
    else if (H5Sget_simple_extent_npoints(space) > 0)
        watch(out, H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, variable->values));
    if (variable->units)
        attach(out, dataset, "units", NETCDF_TEXT, &variable->units);
    if (variable->meaning)
        attach(out, dataset, "long_name", NETCDF_TEXT, &variable->meaning);
    H5Pclose(creation);
    H5Sclose(space);
    H5Tclose(type);
    return dataset;
}

void netcdf_axis(netcdf *out, netcdf_variable axis, size_t length)
{
    int *counted = NULL;
    if (!axis.values) {
        axis.type = NETCDF_INT;
        axis.values = counted = calloc(length + 1, sizeof *counted);
        for (size_t i = 0; counted && i < length; i++)
            counted[i] = (int)i;
    }
    hid_t dataset = write_dataset(out, &axis, 1, &(hsize_t){length});
    watch(out, H5DSset_scale(dataset, axis.name));
    watch(out, H5Dclose(dataset));
    free(counted);
}

void netcdf_put(netcdf *out, netcdf_variable variable)
{
    hid_t axes[NETCDF_MOST_AXES];
    hsize_t shape[NETCDF_MOST_AXES] = {0};
    int rank = 0;
    for (; rank < NETCDF_MOST_AXES && variable.axes[rank]; rank++) {
        axes[rank] = watch(out, H5Dopen2(out->group, variable.axes[rank], H5P_DEFAULT));
        watch(out, H5LTget_dataset_info(out->group, variable.axes[rank], &shape[rank], NULL, NULL));
    }
    hid_t dataset = write_dataset(out, &variable, rank, shape);
    for (int i = 0; i < rank; i++) {
        watch(out, H5DSattach_scale(dataset, axes[i], (unsigned)i));
        H5Dclose(axes[i]);
    }
    watch(out, H5Dclose(dataset));
}
