/* The picks that an archive keeps, so that an epoch can be inverted again from it alone. */
#include "survey/formats.h"

#include <hdf5.h>
#include <math.h>

static bool refuse(const char *lacking, error *err)
{
    return FAIL(err, ERROR_INPUT, "this HDF5 file is damaged, or no archive of vadose: no %s",
                lacking);
}

static bool holds_one(hid_t attribute)
{
    hid_t space = H5Aget_space(attribute);
    bool one = H5Sget_simple_extent_npoints(space) == 1;
    H5Sclose(space);
    return one;
}

static bool read_text(hid_t file, const char *name, char *text, size_t size, error *err)
{
    hid_t attribute = H5Aopen_by_name(file, "picks", name, H5P_DEFAULT, H5P_DEFAULT);
    hid_t type = H5Tcopy(H5T_C_S1);
    bool ok = H5Tset_size(type, size) >= 0 && H5Tset_cset(type, H5T_CSET_UTF8) >= 0 &&
              holds_one(attribute) && H5Aread(attribute, type, text) >= 0;
    H5Tclose(type);
    H5Aclose(attribute);
    return ok || refuse(name, err);
}

static double read_period(hid_t file)
{
    double period_ns = 0;
    hid_t attribute = H5Aopen_by_name(file, "picks", "period_ns", H5P_DEFAULT, H5P_DEFAULT);
    bool ok = holds_one(attribute) && H5Aread(attribute, H5T_NATIVE_DOUBLE, &period_ns) >= 0;
    H5Aclose(attribute);
    return ok && isfinite(period_ns) && period_ns > 0 ? period_ns : 0;
}

/* The first column sets the count. */
static bool read_column(hid_t file, const char *name, ray_set *rays, double **values, error *err)
{
    hid_t data = H5Dopen2(file, name, H5P_DEFAULT), space = H5Dget_space(data);
    hssize_t count = H5Sget_simple_extent_npoints(space);
    bool ok = (count > 0 && (!rays->items || (size_t)count == rays->count)) || refuse(name, err);
    ok = ok && (rays->items || rays_reserve(rays, (size_t)count, err));
    if (ok) {
        rays->count = (size_t)count;
        ok = (*values = ARENA_NEW(&rays->heap, double, rays->count)) || FAIL_MEMORY(err);
    }
    ok = ok && (H5Dread(data, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, *values) >= 0 ||
                refuse(name, err));
    H5Sclose(space);
    H5Dclose(data);
    return ok;
}

static bool read_picks(hid_t file, ray_set *rays, error *err)
{
    enum { COLUMNS = 6 };
    static const char *const names[COLUMNS] = {"picks/tx_x_m",  "picks/tx_depth_m",
                                               "picks/rx_x_m",  "picks/rx_depth_m",
                                               "picks/time_ns", "picks/time_sd_ns"};
    double *of[COLUMNS];
    for (int i = 0; i < COLUMNS; i++)
        if (!read_column(file, names[i], rays, &of[i], err))
            return false;
    for (size_t i = 0; i < rays->count; i++)
        rays->items[i] = (ray){.at = {{of[0][i], 0, of[1][i]}, {of[2][i], 0, of[3][i]}},
                               .time = of[4][i],
                               .sd = of[5][i]};
    rays->measured = true;
    rays->period_ns = read_period(file);
    notes_add(&rays->assumptions, "the picks are those of an archived epoch");
    heading *about = &rays->heading;
    return read_text(file, "panel", about->panel_name, sizeof about->panel_name, err) &&
           read_text(file, "acquired_at", about->date, sizeof about->date, err);
}

bool archived_read(const char *path, ray_set *rays, error *err)
{
    H5E_auto2_t printer;
    void *stream;
    H5Eget_auto2(H5E_DEFAULT, &printer, &stream);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    bool ok = file >= 0 ? read_picks(file, rays, err) : refuse("readable header", err);
    H5Fclose(file);
    H5Eset_auto2(H5E_DEFAULT, printer, stream);
    return ok;
}
