#include "archive/archive.h"
#include "survey/date.h"

#include <hdf5.h>
#include <limits.h>
#include <stdio.h>

enum { MOST_RANK = 3, MOST_VALUES = 1 << 26, MOST_REFINE = 64 };

typedef struct {
    hid_t file;
    arena *heap;
    const char *fault; /* the first thing that is missing or wrong */
} reader;

static bool expect(reader *from, bool sound, const char *name)
{
    if (!sound && !from->fault)
        from->fault = name;
    return sound;
}

static bool read_attribute(reader *from, const char *group, const char *name, hid_t type,
                           void *value)
{
    hid_t attribute = H5Aopen_by_name(from->file, group, name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t space = H5Aget_space(attribute);
    bool done = H5Sget_simple_extent_npoints(space) == 1 && H5Aread(attribute, type, value) >= 0;
    H5Sclose(space);
    H5Aclose(attribute);
    return expect(from, done, name);
}

static double read_number(reader *from, const char *group, const char *name, double least,
                          double most)
{
    double value = least;
    read_attribute(from, group, name, H5T_NATIVE_DOUBLE, &value);
    return expect(from, value >= least && value <= most, name) ? value : least;
}

static void read_text(reader *from, const char *name, char *text, size_t size)
{
    hid_t type = H5Tcopy(H5T_C_S1);
    H5Tset_size(type, size);
    H5Tset_cset(type, H5T_CSET_UTF8);
    if (!read_attribute(from, "picks", name, type, text))
        *text = '\0';
    H5Tclose(type);
}

/* Reads a dataset of that rank, and gives its shape, which is all zeros after a failure. */
static void *read_array(reader *from, const char *path, hid_t type, int rank, size_t *shape)
{
    hid_t dataset = H5Dopen2(from->file, path, H5P_DEFAULT);
    hid_t space = H5Dget_space(dataset);
    hsize_t extent[MOST_RANK] = {0};
    hssize_t count = H5Sget_simple_extent_npoints(space);
    bool fits = count >= 0 && count <= MOST_VALUES && H5Sget_simple_extent_ndims(space) == rank &&
                H5Sget_simple_extent_dims(space, extent, NULL) == rank;
    void *values = fits ? arena_alloc(from->heap, (size_t)count, H5Tget_size(type)) : NULL;
    bool done = values && H5Dread(dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, values) >= 0;
    H5Sclose(space);
    H5Dclose(dataset);
    for (int i = 0; i < rank; i++)
        shape[i] = done ? extent[i] : 0;
    return expect(from, done, path) ? values : NULL;
}

static void read_cells(reader *from, panel *cells)
{
    size_t columns;
    size_t rows;
    const double *x_m = read_array(from, "/x_m", H5T_NATIVE_DOUBLE, 1, &columns);
    const double *depth_m = read_array(from, "/depth_m", H5T_NATIVE_DOUBLE, 1, &rows);
    double cell_m = read_number(from, "/", "cell_m", 1e-6, 1e6);
    if (expect(from, columns > 0 && rows > 0, "the cells"))
        *cells =
            (panel){x_m[0] - cell_m / 2, depth_m[0] - cell_m / 2, cell_m, (int)columns, (int)rows,
                    .air = false};
}

static void read_ground(reader *from, ensemble *ground)
{
    const char *group = "/ensemble";
    const double far_m = 1e9;
    size_t shape[MOST_RANK];
    ground->weight = read_array(from, "/ensemble/weight", H5T_NATIVE_DOUBLE, 1, &ground->members);
    ground->slowness_ns_m = read_array(from, "/ensemble/slowness_ns_m", H5T_NATIVE_FLOAT, 3, shape);
    expect(from, shape[0] == ground->members && shape[0] > 0 && shape[1] > 1 && shape[2] > 1,
           "the ensemble's shape");
    ground->nodes =
        (grid){read_number(from, group, "left_m", -far_m, far_m),
               read_number(from, group, "top_m", -far_m, far_m),
               read_number(from, group, "step_m", 1e-6, far_m), (int)shape[1], (int)shape[2]};
    ground->physics.refine = (int)read_number(from, group, "refine", 0, MOST_REFINE);
    ground->physics.air = read_number(from, group, "air", 0, 1) != 0;
    for (size_t i = 0; i < shape[0] * shape[1] * shape[2]; i++)
        expect(from, isfinite(ground->slowness_ns_m[i]) && ground->slowness_ns_m[i] > 0,
               "a member's slowness");
}

static delay_curve read_delays(reader *from, size_t members, const char *axis, const char *path)
{
    delay_curve curve;
    size_t shape[2];
    curve.at = read_array(from, axis, H5T_NATIVE_DOUBLE, 1, &curve.knots);
    curve.delay_ns = read_array(from, path, H5T_NATIVE_FLOAT, 2, shape);
    expect(from, shape[0] == members && shape[1] == curve.knots, path);
    return curve;
}

static bool read_model(reader *from, archived_model *model, error *err)
{
    double version = read_number(from, "/", "archive_version", 1, INT_MAX);
    if (version > ARCHIVE_VERSION)
        return FAIL(err, ERROR_INPUT,
                    "its format has version %.0f, and this vadose reads up to %d: upgrade vadose",
                    version, ARCHIVE_VERSION);
    char date[DATE_TEXT_SIZE];
    read_text(from, "panel", model->panel_name, sizeof model->panel_name);
    read_text(from, "acquired_at", date, sizeof date);
    expect(from, date_parse(date, NULL, DATE_AUTO, &model->acquired_at, err), "acquired_at");
    read_cells(from, &model->cells);
    read_ground(from, &model->ground);
    model->cells.air = model->ground.physics.air;
    size_t members = model->ground.members;
    model->errors = (pick_errors){
        read_delays(from, members, "/ensemble/angle_deg", "/ensemble/angle_delay_ns"),
        read_delays(from, members, "/ensemble/left_depth_m", "/ensemble/left_delay_ns"),
        read_delays(from, members, "/ensemble/right_depth_m", "/ensemble/right_delay_ns"),
        read_number(from, "/ensemble", "noise_ns", 0, INFINITY)};
    if (model->heap.failed)
        return FAIL_MEMORY(err);
    return !from->fault ||
           FAIL(err, ERROR_INPUT, "the archive is damaged: %s is missing or wrong", from->fault);
}

bool archive_read_last(const char *folder, const char *panel_name, archived_model *model,
                       error *err)
{
    *model = (archived_model){0};
    char name[ARCHIVE_NAME_SIZE];
    if (!archive_find_last(folder, panel_name, name, err))
        return false;
    char path[PATH_MAX];
    snprintf(path, sizeof path, "%s/%s", folder, name);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    /* An archive is never changed in place, and network shares may refuse a lock. */
    hid_t access = H5Pcreate(H5P_FILE_ACCESS);
    H5Pset_file_locking(access, false, true);
    reader from = {.file = H5Fopen(path, H5F_ACC_RDONLY, access), .heap = &model->heap};
    H5Pclose(access);
    bool done = from.file >= 0 ? read_model(&from, model, err)
                               : FAIL(err, ERROR_INPUT, "it is unreadable, cut short or not HDF5");
    H5Fclose(from.file);
    if (!done) {
        archived_model_free(model);
        error_prefix(err, "%s", path);
    }
    return done;
}

void archived_model_free(archived_model *model)
{
    arena_free(&model->heap);
    *model = (archived_model){0};
}
