/* The picks or the trace that an archive keeps, so that an epoch can be inverted again from it
 * alone. */
#include "survey/formats.h"
#include "survey/gprmax.h"

#include <math.h>
#include <string.h>

static bool refuse(const char *lacking, error *err)
{
    return FAIL(err, ERROR_INPUT, "this HDF5 file is damaged, or no archive of vadose: no %s",
                lacking);
}

static bool read_heading(hid_t file, const char *group, heading *about, error *err)
{
    return (hdf5_text(file, group, "panel", about->panel_name, sizeof about->panel_name) ||
            refuse("panel", err)) &&
           (hdf5_text(file, group, "acquired_at", about->date, sizeof about->date) ||
            refuse("acquired_at", err));
}

/* 0 where there is none. */
static double read_number(hid_t file, const char *group, const char *name)
{
    double value;
    return hdf5_numbers(file, group, name, 1, &value) && isfinite(value) ? value : 0;
}

/* The first column sets the count. */
static bool read_column(hid_t file, const char *name, ray_set *rays, double **values, error *err)
{
    size_t width, count = hdf5_size(file, name, &width);
    if (count == 0 || (rays->items && count != rays->count))
        return refuse(name, err);
    if (!rays->items && !rays_reserve(rays, count, err))
        return false;
    rays->count = count;
    return ((*values = ARENA_NEW(&rays->heap, double, count)) || FAIL_MEMORY(err)) &&
           (hdf5_values(file, name, *values) || refuse(name, err));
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
    rays->period_ns = fmax(read_number(file, "picks", "period_ns"), 0);
    notes_add(&rays->assumptions, "the picks are those of an archived epoch");
    return read_heading(file, "picks", &rays->heading, err);
}

/* 0 where the attribute is none of the names. */
static int read_choice(hid_t file, const char *name, const char *const *names)
{
    char text[HEADING_TEXT_SIZE];
    bool found = hdf5_text(file, "trace", name, text, sizeof text);
    for (int i = 0; found && names[i]; i++)
        if (strcmp(text, names[i]) == 0)
            return i;
    return 0;
}

static bool read_trace(hid_t file, ray_set *rays, error *err)
{
    static const char path[] = "trace/amplitude";
    size_t width;
    rays->trace = (surface_trace){.start_ns = read_number(file, "trace", "start_ns"),
                                  .step_ns = read_number(file, "trace", "step_ns"),
                                  .antenna = read_choice(file, "antenna", antenna_names),
                                  .pulse = read_choice(file, "pulse", pulse_names),
                                  .frequency_mhz = read_number(file, "trace", "frequency_mhz"),
                                  .offset_m = read_number(file, "trace", "offset_m")};
    notes_add(&rays->assumptions, "the trace is that of an archived epoch");
    return surface_trace_reserve(&rays->trace, hdf5_size(file, path, &width), err) &&
           (hdf5_values(file, path, rays->trace.amplitudes) || refuse(path, err)) &&
           read_heading(file, "trace", &rays->heading, err);
}

static bool read_open(hid_t file, ray_set *rays, error *err)
{
    if (gprmax_recognise(file))
        return gprmax_read(file, rays, err);
    return H5Lexists(file, "trace", H5P_DEFAULT) > 0 ? read_trace(file, rays, err)
                                                     : read_picks(file, rays, err);
}

bool archived_read(const char *path, ray_set *rays, error *err)
{
    H5E_auto2_t printer;
    void *stream;
    H5Eget_auto2(H5E_DEFAULT, &printer, &stream);
    H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
    hid_t file = H5Fopen(path, H5F_ACC_RDONLY, H5P_DEFAULT);
    bool ok = file >= 0 ? read_open(file, rays, err) : refuse("readable header", err);
    H5Fclose(file);
    H5Eset_auto2(H5E_DEFAULT, printer, stream);
    return ok;
}
