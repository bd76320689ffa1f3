#include "archive/station.h"

#include "pipeline/station.h"
#include "survey/date.h"

static void put_trace(netcdf *out, const survey *read)
{
    const surface_trace *trace = &read->trace;
    char date[DATE_TEXT_SIZE];
    netcdf_group(out, "trace");
    netcdf_checked_text(out, "panel", read->panel_name);
    netcdf_checked_text(out, "acquired_at", date_format(read->acquired_at, date));
    netcdf_attribute(out, "start_ns", NETCDF_DOUBLE, &trace->start_ns);
    netcdf_attribute(out, "step_ns", NETCDF_DOUBLE, &trace->step_ns);
    if (trace->antenna)
        netcdf_checked_text(out, "antenna", antenna_names[trace->antenna]);
    if (trace->pulse)
        netcdf_checked_text(out, "pulse", pulse_names[trace->pulse]);
    if (trace->frequency_mhz > 0)
        netcdf_attribute(out, "frequency_mhz", NETCDF_DOUBLE, &trace->frequency_mhz);
    if (trace->offset_m > 0)
        netcdf_attribute(out, "offset_m", NETCDF_DOUBLE, &trace->offset_m);
    netcdf_axis(out, (netcdf_variable){.name = "sample"}, trace->samples);
    netcdf_put(out, (netcdf_variable){"amplitude", NETCDF_DOUBLE, trace->amplitudes, NULL,
                                      "the trace as read", .axes = {"sample"}});
}

static void put_fit(netcdf *out, const fitted_trace *fit, arena *scratch)
{
    const struct {
        const char *name, *meaning;
        const float *values;
    } series[] = {
        {"observed", "the trace, filtered and normalised", fit->observed},
        {"fit_mean", "posterior mean", fit->mean},
        {"fit_p05", "5 % quantile, with noise", fit->p05},
        {"fit_p95", "95 % quantile, with noise", fit->p95},
        {"observed_envelope", "Hilbert envelope of the trace", fit->observed_envelope},
        {"fit_envelope", "Hilbert envelope of the posterior mean", fit->envelope},
    };
    double *times_ns = ARENA_NEW(scratch, double, fit->samples);
    for (size_t i = 0; times_ns && i < fit->samples; i++)
        times_ns[i] = fit->start_ns + (double)i * fit->step_ns;
    netcdf_group(out, "waveform");
    netcdf_attribute(out, "misfit", NETCDF_DOUBLE, &fit->misfit);
    netcdf_checked_text(out, "antenna", antenna_names[fit->antenna]);
    netcdf_checked_text(out, "pulse", pulse_names[fit->pulse]);
    /* With a unit of time, xarray would make whole nanoseconds of it. */
    netcdf_axis(out, (netcdf_variable){"time_ns", NETCDF_DOUBLE, .values = times_ns}, fit->samples);
    for (size_t i = 0; i < sizeof series / sizeof *series; i++)
        netcdf_put(out, (netcdf_variable){series[i].name, NETCDF_FLOAT, series[i].values, "1",
                                          series[i].meaning, .axes = {"time_ns"}});
}

static void put_layers(netcdf *out, const epoch *result)
{
    enum { COLUMNS = 4 };
    static const char *const names[COLUMNS] = {"top_m", "bottom_m", "bottom_p05_m", "bottom_p95_m"};
    double columns[COLUMNS][MOST_LAYERS];
    size_t count = result->station->layer_count;
    for (size_t i = 0; i < count; i++) {
        distribution depth_m = {0};
        error unused; /* memory is out, which the writer's own failure will say */
        out->failed |= !station_bottom(&result->inversion.ground, i, &depth_m, &unused);
        const double row[COLUMNS] = {result->zone_boxes[i].top_m, depth_m.p50, depth_m.p05,
                                     depth_m.p95};
        for (int k = 0; k < COLUMNS; k++)
            columns[k][i] = row[k];
    }
    netcdf_group(out, "layers");
    netcdf_attribute(out, "plate", NETCDF_FLAG, &result->station->plate);
    netcdf_axis(out, (netcdf_variable){"layer", NETCDF_TEXT, .values = result->zone_names}, count);
    for (int k = 0; k < COLUMNS; k++)
        netcdf_put(out,
                   (netcdf_variable){names[k], NETCDF_DOUBLE, columns[k], "m", .axes = {"layer"}});
}

void station_write(netcdf *out, const epoch *result, arena *scratch)
{
    put_trace(out, &result->picks);
    put_fit(out, &result->inversion.fit, scratch);
    put_layers(out, result);
}
