#include "method/waveform.h"

#include "waveform/flags.h"
#include "waveform/identify.h"
#include "waveform/publish.h"

#include <math.h>

typedef struct {
    chain_limits limits;
    model_doubts doubts;
    bool memory;
} waveform_options;

#define AT(field) offsetof(waveform_options, field)

static const setting_section waveform_settings = {
    "waveform",
    (const setting[]){
        {"chains", SETTING_INTEGER, AT(limits.chains), "16", "Markov chains", .least = 2,
         .most = 128},
        {"least_ess", SETTING_INTEGER, AT(limits.least_ess), "400",
         "Effective sample size at which they have converged", .least = 50, .most = 20000},
        {"most_rhat", SETTING_NUMBER, AT(limits.most_rhat), "1.03", "And the R-hat", .least = 1.001,
         .most = 2},
        {"most_solves", SETTING_INTEGER, AT(limits.most_solves), "600000",
         "Forward solves after which they stop, converged or not", .least = 1, .most = 1e9},
        {"memory", SETTING_FLAG, AT(memory), "yes",
         .help = "A trace starts from what the one before it showed"},
        {"model_error", SETTING_NUMBER, AT(doubts.model_error), "0.02",
         "The least error of the model (sd), as a share of the envelope", .most = 1},
        {"dispersion_sd", SETTING_NUMBER, AT(doubts.dispersion_sd), "0.001",
         "The share by which the pulse may lag the longest waves, for a permittivity of 1 (sd)",
         .most = 0.01},
        {"most_relaxation_ps", SETTING_NUMBER, AT(doubts.most_relaxation_ps), "15",
         "The longest relaxation time of the ground's water", .most = 100},
        {0},
    },
};

static const double SEARCH_SHARE = 0.3; /* of the progress bar */
static const double OFFSET_TOLERANCE = 0.05, FILE_FREQUENCY_SD = 0.01;

/* The settings come first, then the file, then the memory. */
static bool complete_station(const method_input *input, const station_memory *past,
                             station_settings *station, notes *warnings, error *err)
{
    const surface_trace *trace = &input->picks->trace;
    *station = *input->station;
    if (!station->antenna)
        station->antenna = trace->antenna ? trace->antenna : past->antenna;
    else if (trace->antenna && trace->antenna != station->antenna)
        notes_add(warnings, "the file's antenna is '%s', but the settings say '%s'",
                  antenna_names[trace->antenna], antenna_names[station->antenna]);
    if (!station->pulse)
        station->pulse = trace->pulse ? trace->pulse : past->pulse;
    if (isnan(station->frequency_mhz) && trace->frequency_mhz > 0 &&
        station->pulse == trace->pulse) {
        station->frequency_mhz = trace->frequency_mhz;
        if (isnan(station->frequency_sd_mhz))
            station->frequency_sd_mhz = FILE_FREQUENCY_SD * trace->frequency_mhz;
    }
    if (trace->offset_m > 0 && fabs(station->offset_m / trace->offset_m - 1) > OFFSET_TOLERANCE)
        notes_add(warnings, "the file's antennas are %.3g m apart, but offset_m is %g",
                  trace->offset_m, station->offset_m);
    if (isnan(station->offset_m))
        station->offset_m = trace->offset_m;
    return station->offset_m > 0 ||
           FAIL(err, ERROR_INPUT,
                "the file does not say how far apart the antennas are: add "
                "offset_m to [surface %s]",
                station->name);
}

/* The residuals' law and the best fit depend on each other, so each is found twice. */
static bool find_fits(const identify_task *asked, sounding *task, shortlist *found, error *err)
{
    return identify_best(asked, task, found, err) &&
           progress_report(asked->watcher, "fitting", SEARCH_SHARE, err) &&
           search_settle(task, asked->threads, found, err) &&
           search_rivals(task, random_derive(asked->seed, 1), asked->threads, found, err) &&
           search_settle(task, asked->threads, found, err);
}

/* An epoch whose best fit is poor will be poor however long its chains run. */
static chain_limits limits_for(const waveform_options *options, const sounding *task,
                               const shortlist *found)
{
    const long poor_solves = 10000;
    double values[MOST_VALUES];
    unknowns_values(&task->space, found->fits[0].point, values);
    chain_limits limits = options->limits;
    if (sounding_misfit(task, values) > FIT_MOST_MISFIT && limits.most_solves > poor_solves)
        limits.most_solves = poor_solves;
    return limits;
}

static bool conclude(const method_input *input, const station_memory *past, const sounding *task,
                     const shortlist *found, const sounding_draws *draws, method_output *output,
                     error *err)
{
    output->figures = (diagnostics){.rms_ns = NAN,
                                    .noise_ns = NAN,
                                    .ess = draws->worst.ess,
                                    .rhat = draws->worst.rhat,
                                    .converged = draws->converged,
                                    .forward_solves = found->solves + draws->solves};
    bundle_add(&output->details, "optimised_misfit", BUNDLE_DOUBLE, 1, 1, &found->envelope_misfit);
    bundle_add(&output->details, "residual_variances", BUNDLE_DOUBLE, 1, PATTERNS,
               task->law.variance);
    return (!output->details.heap.failed || FAIL_MEMORY(err)) &&
           publish_ground(task, past, draws, output, err) &&
           publish_fit(task, input->station, draws, output, err) &&
           flags_raise(task, input->station, draws, &output->warnings, err) &&
           recall_store(past, input->station, task, found, draws,
                        draws->converged && output->fit.misfit <= FIT_MOST_MISFIT, &output->memory,
                        err);
}

static bool invert(const method_input *input, method_output *output, error *err)
{
    const waveform_options *options = input->options;
    if (!input->station)
        return FAIL(err, ERROR_INPUT,
                    "the method waveform inverts the trace of a [surface] station, "
                    "not picks between boreholes");
    station_memory past;
    if (!recall_load(input->memory, input->station, &past, err))
        return false;
    const station_memory *used = options->memory ? &past : &(station_memory){0};
    station_settings station;
    if (!complete_station(input, used, &station, &output->warnings, err))
        return false;

    uint64_t seed = random_derive(input->seed, (uint64_t)past.epochs);
    const identify_task asked = {&input->picks->trace, &station,    &options->doubts,
                                 used->best,           seed,        input->threads,
                                 input->watcher,       SEARCH_SHARE};
    chain_limits limits;
    const chain_plan plan = {&limits, random_derive(seed, 2), input->threads, input->watcher,
                             SEARCH_SHARE};
    sounding task;
    shortlist found;
    sounding_draws draws;
    bool done = find_fits(&asked, &task, &found, err);
    if (done) {
        recall_apply(used, &task.space);
        limits = limits_for(options, &task, &found);
    }
    done = done && sounding_sample(&task, &found, &plan, &task.heap, &draws, err) &&
           conclude(input, &past, &task, &found, &draws, output, err);
    arena_free(&task.heap);
    return done;
}

const method waveform_method = {"waveform", &waveform_settings, sizeof(waveform_options), invert};
