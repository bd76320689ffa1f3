#include "method/qmc.h"

#include "pilot/published.h"
#include "pilot/refined.h"

enum { MOST_ROUND_VALUES = 50000000 }; /* parameters times samples that all rounds may hold */

typedef struct {
    long samples, rounds, least_ess;
    pilot_options pilot;
} qmc_options;

#define AT(field) offsetof(qmc_options, field)

static const setting_section qmc_settings = {
    "qmc",
    (const setting[]){
        {"samples", SETTING_INTEGER, AT(samples), "2048", "Sobol points in each round", .least = 16,
         .most = 5e7},
        {"rounds", SETTING_INTEGER, AT(rounds), "10",
         "The most rounds of weighting; 1 is the scheme as published", .least = 1, .most = 100},
        {"memory", SETTING_CHOICE, AT(pilot.memory), "widened",
         "The memory function: widened by the change seen, or as published",
         .choices = (const char *const[]){"widened", "paper", NULL}},
        {"pilot_points", SETTING_INTEGER, AT(pilot.pilot_points), "48",
         "Points whose permittivity is a parameter", .least = 1, .most = 1000},
        {"prior_sd", SETTING_NUMBER, AT(pilot.prior_sd), "2",
         "How far the permittivity at a pilot point may be from SIRT's (sd)", .least = 0.01,
         .most = 40},
        {"eps_limits", SETTING_NUMBER, AT(pilot.eps_limits), NULL,
         "Least and most permittivity at a pilot point: 1 81, or 3 25 with memory = paper",
         .least = 1, .most = 100, .count = 2},
        {"anisotropy", SETTING_NUMBER, AT(pilot.anisotropy), NULL,
         "The variogram's range across over its range down: 6, or 1 with rounds = 1", .least = 0.1,
         .most = 50},
        {"node_m", SETTING_NUMBER, AT(pilot.node_m), NULL,
         "Spacing of the simulation's nodes: at most 0.25 m and a cell, unless the panel is large",
         .least = 0.02, .most = 10},
        {"members", SETTING_INTEGER, AT(pilot.members), "1024", "Draws that the PDFs are made from",
         .least = 64, .most = 16384},
        {"most_picks", SETTING_INTEGER, AT(pilot.most_picks), "2000",
         "Picks that rounds weigh; memory grows with their square", .least = 10, .most = 10000},
        {"least_ess", SETTING_INTEGER, AT(least_ess), "200",
         "Effective sample size below which an epoch has not converged", .least = 10, .most = 1e6},
        {0},
    },
};

static void judge(const qmc_options *options, method_output *output)
{
    diagnostics *figures = &output->figures;
    figures->rhat = NAN;
    figures->converged = figures->ess >= (double)options->least_ess;
    if (!figures->converged)
        notes_add(&output->warnings,
                  "not converged: the effective sample size is %.1f and %ld is needed, so the "
                  "intervals cannot be trusted: raise [qmc] %s",
                  figures->ess, options->least_ess, options->rounds == 1 ? "rounds" : "samples");
}

static bool invert(const method_input *input, method_output *output, error *err)
{
    const qmc_options *options = input->options;
    bool published = options->rounds == 1;
    long most_samples = MOST_ROUND_VALUES / ((options->pilot.pilot_points + 1) * options->rounds);
    if (!published && options->samples > most_samples)
        return FAIL(err, ERROR_SETTINGS, "[qmc] samples may be at most %ld with %ld rounds",
                    most_samples, options->rounds);
    size_t samples = (size_t)options->samples;
    pilot_problem task;
    bool ok = pilot_prepare(input, &options->pilot, published, output, &task, err) &&
              (published ? pilot_sample_as_published(&task, samples, err)
                         : pilot_sample_in_rounds(&task, samples, (int)options->rounds, err));
    arena_free(&task.heap);
    if (ok)
        judge(options, output);
    return ok;
}

const method qmc_method = {"qmc", &qmc_settings, sizeof(qmc_options), invert};
