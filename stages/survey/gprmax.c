#include "survey/gprmax.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

enum { NAME_SIZE = 32 };
#define SOURCE "srcs/src1"
#define RECEIVER "rxs/rx1"

bool gprmax_recognise(hid_t file)
{
    return H5Aexists(file, "gprMax") > 0 || H5Lexists(file, "rxs", H5P_DEFAULT) > 0;
}

/* Leaves the component in the trace, and gives the sum of its squares. */
static bool read_component(hid_t file, int axis, surface_trace *trace, double *energy, error *err)
{
    char path[NAME_SIZE];
    snprintf(path, sizeof path, RECEIVER "/E%c", 'x' + axis);
    size_t width, count = hdf5_size(file, path, &width);
    *energy = -1;
    if (count == 0)
        return true;
    if (width > 1)
        return FAIL(err, ERROR_INPUT, "it is a scan of %zu traces, and a station takes one", width);
    if (!trace->amplitudes && !surface_trace_reserve(trace, count, err))
        return false;
    if (count != trace->samples || !hdf5_values(file, path, trace->amplitudes))
        return FAIL(err, ERROR_INPUT, "this gprMax file is damaged: %s cannot be read", path);
    *energy = 0;
    for (size_t i = 0; i < count; i++)
        *energy += trace->amplitudes[i] * trace->amplitudes[i];
    return true;
}

/* Along the source, where the file says how that lies; else the strongest. */
static bool read_field(hid_t file, surface_trace *trace, int *axis, error *err)
{
    char along[NAME_SIZE];
    hdf5_any_text(file, SOURCE, "Polarisation", along, sizeof along);
    double energy, most = -1;
    for (int i = 0; i < AXES; i++) {
        if (!read_component(file, i, trace, &energy, err))
            return false;
        energy = isnan(energy) || (energy >= 0 && *along == 'x' + i) ? INFINITY : energy;
        *axis = energy > most ? i : *axis;
        most = fmax(energy, most);
    }
    return most >= 0
               ? read_component(file, *axis, trace, &energy, err)
               : FAIL(err, ERROR_INPUT, "this gprMax file has no electric field in " RECEIVER);
}

static void read_antenna(hid_t file, int axis, surface_trace *trace)
{
    double cells[AXES], from[AXES], to[AXES];
    if (hdf5_numbers(file, "/", "nx_ny_nz", AXES, cells))
        trace->antenna =
            fmin(cells[0], fmin(cells[1], cells[2])) == 1 ? ANTENNA_LINE : ANTENNA_DIPOLE;
    if (!hdf5_numbers(file, SOURCE, "Position", AXES, from) ||
        !hdf5_numbers(file, RECEIVER, "Position", AXES, to))
        return;
    trace->offset_m = hypot(hypot(to[0] - from[0], to[1] - from[1]), to[2] - from[2]);
    if (trace->antenna == ANTENNA_DIPOLE &&
        fabs(to[axis] - from[axis]) > trace->offset_m * M_SQRT1_2)
        trace->antenna = ANTENNA_ENDFIRE;
}

/* Only a Hertzian dipole's waveform is its current. */
static void read_pulse(hid_t file, surface_trace *trace)
{
    char type[NAME_SIZE], shape[NAME_SIZE];
    double frequency_hz;
    hdf5_any_text(file, SOURCE, "Type", type, sizeof type);
    hdf5_any_text(file, SOURCE "/excitation", "WaveformType", shape, sizeof shape);
    if (strcmp(type, "HertzianDipole") != 0 ||
        !hdf5_numbers(file, SOURCE "/excitation", "WaveformFrequency", 1, &frequency_hz))
        return;
    char *scaled = strstr(shape, "norm");
    if (scaled)
        *scaled = '\0';
    for (pulse_shape each = PULSE_GAUSSIAN; pulse_names[each]; each++)
        if (strcmp(shape, pulse_names[each]) == 0) {
            trace->pulse = each;
            trace->frequency_mhz = frequency_hz / 1e6;
        }
}

bool gprmax_read(hid_t file, ray_set *rays, error *err)
{
    surface_trace *trace = &rays->trace;
    double step_s;
    int axis = 0;
    if (!hdf5_numbers(file, "/", "dt", 1, &step_s))
        return FAIL(err, ERROR_INPUT, "this gprMax file has no time step dt");
    trace->step_ns = step_s * 1e9;
    if (!read_field(file, trace, &axis, err))
        return false;
    read_antenna(file, axis, trace);
    read_pulse(file, trace);
    notes_add(&rays->assumptions, "the trace is E%c at gprMax's first receiver", 'x' + axis);
    return true;
}
