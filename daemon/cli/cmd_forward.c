#include "cli/command.h"
#include "cli/options.h"
#include "cli/pairs.h"
#include "forward/eikonal.h"
#include "forward/model.h"
#include "survey/plain.h"

#include <stdlib.h>

typedef struct {
    long refine, repeat;
    bool trace;
    grid nodes;
    float *slowness_ns_m;
    survey pairs;
} forward_job;

static bool solve(const forward_job *job, float *time_ns, error *err)
{
    eikonal *solver = eikonal_new(&job->nodes, job->pairs.picks, job->pairs.count,
                                  (eikonal_options){.refine = (int)job->refine}, err);
    bool done = solver != NULL;
    for (long i = 0; done && i < job->repeat; i++) {
        if (job->trace)
            done = eikonal_trace(solver, job->slowness_ns_m, time_ns, NULL, err);
        else
            eikonal_solve(solver, job->slowness_ns_m, time_ns);
    }
    eikonal_free(solver);
    return done;
}

static bool print_times(forward_job *job, error *err)
{
    float *time_ns = calloc(job->pairs.count, sizeof *time_ns);
    bool done = time_ns ? solve(job, time_ns, err) : FAIL_MEMORY(err);
    for (size_t i = 0; done && i < job->pairs.count; i++) {
        job->pairs.picks[i].time_ns = time_ns[i];
        job->pairs.picks[i].sd_ns = 0;
    }
    if (done)
        plain_write(stdout, job->pairs.picks, job->pairs.count);
    free(time_ns);
    return done;
}

static bool run(int argc, char **argv, error *err)
{
    forward_job job = {.refine = 1, .repeat = 1};
    const char *config = NULL;
    const char *panel_name = NULL;
    const command_option options[] = {
        OPTION_CONFIG(&config),
        {"panel", .text = &panel_name},
        {"refine", .integer = &job.refine, .least = 1, .most = 1000},
        {"repeat", .integer = &job.repeat, .least = 1, .most = 1e9},
        {"trace", .flag = &job.trace},
        {0},
    };
    command_operands files = {.least = 2, .most = 2};
    if (!options_parse(argc, argv, options, &files, err) ||
        !pairs_read(files.words[1], config, panel_name, &job.pairs, err))
        return false;
    bool done =
        model_read(files.words[0], &job.nodes, &job.slowness_ns_m, err) && print_times(&job, err);
    free(job.slowness_ns_m);
    survey_free(&job.pairs);
    return done;
}

const command cmd_forward = {
    "forward",
    "compute first-arrival times through a model",
    "[-c CONF] [--panel P] [--refine K] [--trace] [--repeat N] MODEL FILE",
    "Prints the first-arrival times through MODEL for the antenna pairs of FILE, as a plain\n"
    "survey. MODEL is CSV with the columns x_m, depth_m and eps, and a row for each node of a\n"
    "square grid. It is the whole domain, with no air or margin, and slowness is bilinear between\n"
    "its nodes. The work runs on one thread.\n"
    "\n"
    "  -c, --config CONF  the settings for reading FILE (default: ./site.conf, if there is one)\n"
    "      --panel P      the panel to take, if FILE holds several\n"
    "      --refine K     divide the node spacing by K, which divides the error by about K (1)\n"
    "      --trace        integrate along traced rays: slower, and more accurate\n"
    "      --repeat N     solve N times, for timing (1)\n",
    run,
};
