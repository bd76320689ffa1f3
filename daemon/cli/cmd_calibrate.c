#include "cli/command.h"
#include "cli/options.h"
#include "config/site.h"
#include "log/log.h"
#include "survey/read.h"
#include "waveform/calibrate.h"

#include <math.h>
#include <stdlib.h>

enum { MOST_SHOTS = 32 };
static const double LEAST_DISTANCE_M = 0.02, MOST_DISTANCE_M = 20, POOR_MISFIT = 0.25;

typedef struct {
    site_config site;
    station_settings station;
    survey_list files[MOST_SHOTS];
    air_shot shots[MOST_SHOTS];
    size_t count;
} calibration;

static bool choose_station(calibration *work, const char *name, error *err)
{
    const read_options *known = &work->site.reading;
    const station_settings *station = name ? site_station(&work->site, name) : NULL;
    if (name && !station)
        return FAIL(err, ERROR_SETTINGS, "the settings have no [surface %s]", name);
    if (!name && known->station_count == 1)
        station = known->stations;
    work->station = station ? *station : (station_settings){.name = "NAME", .offset_m = NAN};
    return true;
}

static bool read_shot(calibration *work, const char *distance, const char *path, error *err)
{
    char *end;
    double distance_m = strtod(distance, &end);
    if (*end || !(distance_m >= LEAST_DISTANCE_M && distance_m <= MOST_DISTANCE_M))
        return FAIL(err, ERROR_SETTINGS, "'%s' is no distance: give %g to %g m before each file",
                    distance, LEAST_DISTANCE_M, MOST_DISTANCE_M);
    read_options options = work->site.reading;
    options.stations = &work->station;
    options.station_count = 1;
    options.folder_panel = work->station.name;
    survey_list *found = &work->files[work->count];
    if (!survey_read(path, &options, found, err))
        return false;
    const surface_trace *trace = &found->items->trace;
    work->shots[work->count++] = (air_shot){trace, distance_m};
    if (!work->station.antenna)
        work->station.antenna = trace->antenna;
    if (isnan(work->station.offset_m) && trace->offset_m > 0)
        work->station.offset_m = trace->offset_m;
    return trace->samples || FAIL(err, ERROR_INPUT, "%s holds picks, not a trace", path);
}

static void print_fits(const station_settings *station, const source_fit *fits, size_t count)
{
    for (const source_fit *fit = fits; fit < fits + count; fit++)
        printf("; %-7s %-11s %6.0f MHz, misfit %.1f %%\n", antenna_names[fit->antenna],
               pulse_names[fit->pulse], fit->frequency_mhz, 100 * fit->misfit);
    printf("[surface %s]\nantenna = %s\noffset_m = %g\npulse = %s\nfrequency_mhz = %.1f\n"
           "frequency_sd_mhz = %.1f\n",
           station->name, antenna_names[fits->antenna], station->offset_m, pulse_names[fits->pulse],
           fits->frequency_mhz, fits->frequency_sd_mhz);
    if (fits->misfit > POOR_MISFIT)
        log_warning("even the best pulse misses by %.0f %%: check the distances and the offset",
                    100 * fits->misfit);
}

static bool calibrate(calibration *work, const command_operands *given, error *err)
{
    if (given->count % 2)
        return FAIL(err, ERROR_SETTINGS, "give each file's distance to the plate before it");
    for (int i = 0; i < given->count; i += 2)
        if (!read_shot(work, given->words[i], given->words[i + 1], err))
            return false;
    if (isnan(work->station.offset_m))
        return FAIL(err, ERROR_SETTINGS, "say how far apart the antennas are, with --offset");
    pool *threads = pool_new((int)work->site.threads, err);
    if (!threads)
        return false;
    source_fit fits[MOST_GUESSES];
    size_t count;
    bool done =
        calibrate_source(&work->station, work->shots, work->count, threads, fits, &count, err);
    pool_free(threads);
    if (done)
        print_fits(&work->station, fits, count);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    const char *config = NULL, *name = NULL;
    double offset_m = NAN;
    int antenna = -1;
    const command_option options[] = {
        OPTION_CONFIG(&config),
        {"panel", .text = &name},
        {"offset", .number = &offset_m, .least = 0.005, .most = 20},
        {"antenna", .choice = &antenna, .choices = antenna_names},
        {0},
    };
    command_operands given = {.least = 2, .most = 2 * MOST_SHOTS};
    calibration work = {0};
    if (!options_parse(argc, argv, options, &given, err) ||
        !site_load(config, SITE_OPTIONAL, &work.site, err))
        return false;
    bool done = choose_station(&work, name, err);
    work.station.offset_m = isnan(offset_m) ? work.station.offset_m : offset_m;
    work.station.antenna = antenna < 0 ? work.station.antenna : (antenna_kind)antenna;
    done = done && calibrate(&work, &given, err);
    for (size_t i = 0; i < work.count; i++)
        survey_list_free(&work.files[i]);
    site_free(&work.site);
    return done;
}

const command cmd_calibrate = {
    "calibrate",
    "find a surface antenna's pulse from air shots over a plate",
    "[-c CONF] [--panel P] [--offset M] [--antenna A] DISTANCE FILE...",
    "Each FILE is a trace shot through air at a metal plate, and comes after its DISTANCE in m.\n"
    "Prints how well each pulse fits, and the best as lines for the [surface] section.\n"
    "\n"
    "  -c, --config CONF  the settings (default: ./site.conf, if there is one)\n"
    "      --panel P      the [surface] whose antenna it is (default: the only one)\n"
    "      --offset M     from the transmitter to the receiver, in place of its offset_m\n"
    "      --antenna A    auto, dipole, endfire or line, in place of its antenna\n",
    run,
};
