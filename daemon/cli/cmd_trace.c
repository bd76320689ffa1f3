#include "cli/command.h"
#include "cli/options.h"
#include "config/site.h"
#include "layered/fdtd.h"
#include "survey/trace_table.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static const double MOST_THICKNESS_M = 100, MOST_EPS = 100, MOST_CONDUCTIVITY_S_M = 10;
static const double SAMPLES_A_PERIOD = 32, PERIODS_AFTER_ECHO = 3;

typedef struct {
    shot_plan shot;
    flat_ground ground;
    double window_ns, cell_m;
    bool fdtd;
    long repeat, threads;
} trace_job;

static bool parse_layer(const char *word, flat_layer *layer, error *err)
{
    double values[3] = {0};
    const char *at = word;
    char *end = NULL;
    int count = 0;
    for (; count < 3 && (count == 0 || *end == ':'); at = end + 1) {
        values[count++] = strtod(at, &end);
        if (end == at)
            values[0] = NAN;
    }
    *layer = (flat_layer){values[0], values[1], values[2]};
    return (!*end && layer->thickness_m >= 0 && layer->thickness_m <= MOST_THICKNESS_M &&
            layer->eps >= 1 && layer->eps <= MOST_EPS && layer->conductivity_s_m >= 0 &&
            layer->conductivity_s_m <= MOST_CONDUCTIVITY_S_M) ||
           FAIL(err, ERROR_SETTINGS,
                "'%s' is no layer: write THICKNESS:EPS:CONDUCTIVITY, as in 0.15:9:0.01, within "
                "0-%g m, 1-%g and 0-%g S/m",
                word, MOST_THICKNESS_M, MOST_EPS, MOST_CONDUCTIVITY_S_M);
}

/* By default the trace lasts until the deepest echo has passed. */
static bool choose_times(trace_job *job, error *err)
{
    shot_plan *shot = &job->shot;
    double period_ns = 1 / pulse_dominant_ghz(shot->source), index = 1;
    for (size_t i = 0; i < job->ground.count; i++)
        index = fmax(index, sqrt(job->ground.layers[i].eps));
    double path_m = hypot(2 * ground_optical_path_m(&job->ground), index * shot->offset_m);
    if (isnan(job->window_ns))
        job->window_ns =
            pulse_lead_ns(shot->source) + path_m / LIGHT_M_PER_NS + PERIODS_AFTER_ECHO * period_ns;
    if (isnan(shot->step_ns))
        shot->step_ns = pow(10, floor(log10(period_ns / SAMPLES_A_PERIOD)));
    shot->samples = (size_t)round(job->window_ns / shot->step_ns);
    if (shot->samples < SURFACE_LEAST_SAMPLES || shot->samples > SURFACE_MOST_SAMPLES)
        return FAIL(err, ERROR_SETTINGS, "--window and --step make %zu samples, not %d to %d",
                    shot->samples, SURFACE_LEAST_SAMPLES, SURFACE_MOST_SAMPLES);
    return true;
}

static bool solve(const trace_job *job, double *field, error *err)
{
    pool *threads = job->fdtd ? pool_new((int)job->threads, err) : NULL;
    double cell_m = isnan(job->cell_m) ? fdtd_usual_cell_m(&job->shot, &job->ground) : job->cell_m;
    bool done = threads || !job->fdtd;
    for (long i = 0; done && i < job->repeat; i++)
        done = job->fdtd ? fdtd_trace(&job->shot, &job->ground, cell_m, threads, field, err)
                         : spectral_trace(&job->shot, &job->ground, field, err);
    if (threads)
        pool_free(threads);
    return done;
}

static bool print_trace(const trace_job *job, error *err)
{
    surface_trace trace = {.step_ns = job->shot.step_ns};
    bool done =
        surface_trace_reserve(&trace, job->shot.samples, err) && solve(job, trace.amplitudes, err);
    if (done)
        trace_table_write(stdout, &trace);
    free(trace.amplitudes);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    trace_job job = {
        .shot = {.offset_m = 0.06, .step_ns = NAN}, .window_ns = NAN, .cell_m = NAN, .repeat = 1};
    int antenna = -1, shape = PULSE_GAUSSIAN - 1;
    double frequency_mhz = 1500;
    bool no_plate = false;
    const command_option options[] = {
        {"antenna", .choice = &antenna, .choices = antenna_names + 1},
        {"offset", .number = &job.shot.offset_m, .least = 0.005, .most = 20},
        {"height", .number = &job.ground.height_m, .most = 20},
        {"pulse", .choice = &shape, .choices = pulse_names + 1},
        {"frequency", .number = &frequency_mhz, .least = 10, .most = 20000},
        {"no-plate", .flag = &no_plate},
        {"window", .number = &job.window_ns, .least = 0.01, .most = 1e4},
        {"step", .number = &job.shot.step_ns, .least = 1e-5, .most = 20},
        {"fdtd", .flag = &job.fdtd},
        {"cell", .number = &job.cell_m, .least = 1e-5, .most = 1},
        {"threads", .integer = &job.threads, .most = SITE_MOST_THREADS},
        {"repeat", .integer = &job.repeat, .least = 1, .most = 1e9},
        {0},
    };
    command_operands layers = {.least = 1, .most = MOST_LAYERS};
    if (!options_parse(argc, argv, options, &layers, err))
        return false;
    if (!job.fdtd && !isnan(job.cell_m))
        return FAIL(err, ERROR_SETTINGS, "--cell goes with --fdtd");
    antenna_kind usual = job.fdtd ? ANTENNA_LINE : ANTENNA_DIPOLE;
    job.shot.antenna = antenna < 0 ? usual : (antenna_kind)(antenna + 1);
    job.shot.source = (pulse){(pulse_shape)(shape + 1), frequency_mhz / 1000};
    job.ground.plate = !no_plate;
    for (; job.ground.count < (size_t)layers.count; job.ground.count++)
        if (!parse_layer(layers.words[job.ground.count], &job.ground.layers[job.ground.count], err))
            return false;
    return choose_times(&job, err) && print_trace(&job, err);
}

const command cmd_trace = {
    "trace",
    "compute the trace of a surface antenna over flat layers",
    "[OPTIONS] LAYER...",
    "Prints the field at the receiver, in V/m, as CSV of time_ns and amplitude. Each LAYER, from\n"
    "the top, is THICKNESS:EPS or THICKNESS:EPS:CONDUCTIVITY, in m and S/m. A metal plate lies\n"
    "under the last. The current peaks at 1 A in a line, or 1 A m in a dipole.\n"
    "\n"
    "      --antenna A      dipole (side by side; the default), endfire or line\n"
    "      --offset M       from the transmitter to the receiver (0.06)\n"
    "      --height M       of the antennas above the first layer (0)\n"
    "      --pulse P        gaussian (default), gaussiandot, gaussiandotdot or ricker\n"
    "      --frequency MHZ  its centre frequency (1500)\n"
    "      --no-plate       the last layer has no bottom\n"
    "      --window NS      the trace's length (default: until the deepest echo has passed)\n"
    "      --step NS        the time between samples (default: 32 or more to a period)\n"
    "      --fdtd           by finite differences in 2-D, in place of the exact solver\n"
    "      --cell M         their cell (default: 60 or more to the shortest dominant wave)\n"
    "      --threads N      their threads (default: one for each processor)\n"
    "      --repeat N       solve N times, for timing (1)\n",
    run,
};
