#include "method/mcmc.h"

#include "pilot/markov.h"

#define AT(field) CHAINED_AT(pilot.field)

static const setting_section mcmc_settings = {
    "mcmc",
    (const setting[]){
        {"pilot_points", SETTING_INTEGER, AT(pilot_points), "48",
         "Points whose permittivity is a parameter", .least = 1, .most = 1000},
        {"pilots_at", SETTING_TEXT, AT(pilots_at), NULL,
         .help = "Their places, as x and depth of each in turn, in place of a lattice"},
        {"prior", SETTING_CHOICE, AT(prior), "mre",
         "The priors: MRE about SIRT's values, or uniform within the limits",
         .choices = (const char *const[]){"mre", "uniform", NULL}},
        {"prior_sd", SETTING_NUMBER, AT(prior_sd), "2",
         "How far the permittivity at a pilot point may be from SIRT's (sd)", .least = 0.01,
         .most = 40},
        {"eps_limits", SETTING_NUMBER, AT(eps_limits), NULL,
         "Least and most permittivity at a pilot point: 1 81, or 3 25 with memory = paper",
         .least = 1, .most = 100, .count = 2},
        {"range_limits_m", SETTING_NUMBER, AT(range_limits_m), NULL,
         "Least and most range across: 0.25 m to the panel's diagonal", .least = 0.01, .most = 1000,
         .count = 2},
        {"anisotropy", SETTING_NUMBER, AT(anisotropy), "6",
         "The variogram's range across over its range down", .least = 0.1, .most = 50},
        {"memory", SETTING_CHOICE, AT(memory), "widened",
         "The memory function: widened by the change seen, or as published",
         .choices = (const char *const[]){"widened", "paper", NULL}},
        CHAINED_SETTINGS("8", "500000"),
        {0},
    },
};

static bool invert(const method_input *input, method_output *output, error *err)
{
    return chained_invert("mcmc", input->options, input, output, pilot_sample_by_chains, err);
}

const method mcmc_method = {"mcmc", &mcmc_settings, sizeof(chained_options), invert};
