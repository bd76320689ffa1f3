/* What the methods that run Markov chains from the pilot-point fit have in common: their settings,
 * the fit, the verdict on the chains, and the rows of their parameters. */
#pragma once

#include "pilot/linear.h"
#include "sample/walk.h"

/* The first member of each such method's options. */
typedef struct {
    pilot_options pilot;
    long chains, least_ess, most_solves;
    double most_rhat;
    bool lasting_errors;
} chained_options;

#define CHAINED_AT(field) offsetof(chained_options, field)

// clang-format off
#define CHAINED_SETTINGS(usual_chains, usual_solves)                                               \
    {"chains", SETTING_INTEGER, CHAINED_AT(chains), usual_chains, "Markov chains",                 \
     .least = 2, .most = 64},                                                                      \
    {"most_rhat", SETTING_NUMBER, CHAINED_AT(most_rhat), "1.1",                                    \
     "R-hat below which the chains have converged", .least = 1.001, .most = 1.5},                  \
    {"least_ess", SETTING_INTEGER, CHAINED_AT(least_ess), "100",                                   \
     "Effective sample size that they need as well", .least = 10, .most = 8192},                   \
    {"most_solves", SETTING_INTEGER, CHAINED_AT(most_solves), usual_solves,                        \
     "Forward solves after which they stop, converged or not", .least = 1, .most = 1e10},          \
    {"members", SETTING_INTEGER, CHAINED_AT(pilot.members), "1024",                                \
     "Draws that are kept, and that the PDFs are made from", .least = 64, .most = 16384},          \
    {"lasting_errors", SETTING_FLAG, CHAINED_AT(lasting_errors), "yes",                            \
     .help = "Allow for delays by ray angle and antenna position, which the paper does not"},              \
    {"node_m", SETTING_NUMBER, CHAINED_AT(pilot.node_m), NULL,                                     \
     "Spacing of the nodes: at most 0.25 m and a cell, unless the panel is large",                 \
     .least = 0.02, .most = 10},                                                                   \
    {"most_picks", SETTING_INTEGER, CHAINED_AT(pilot.most_picks), "2000",                          \
     "Picks that are weighed; memory grows with their square", .least = 10, .most = 10000}
// clang-format on

typedef struct {
    const char *name; /* of the method and its section */
    chained_options options;
    const progress *watcher;
    double done; /* the share of the work that was last reported */
    pilot_problem task;
    pilot_linear model;
    float *delay_ns; /* [member][knot], for the sampler to fill */
    float *range_m;  /* for each member; the range's start, unless the sampler knows better */
} chained_problem;

/* Fits the ground, has `sample` draw from it, and frees all. */
bool chained_invert(const char *name, const chained_options *options, const method_input *input,
                    method_output *output, bool (*sample)(chained_problem *problem, error *err),
                    error *err);

/* Completes `plan`, of which the moves are set, walks, and records the verdict. */
bool chained_walk(chained_problem *problem, const walk_target *target, walk_plan plan,
                  walk_result *result, error *err);

/* Folds into `worst` the mixing of the ensemble at the centre of each cell. */
bool chained_inspect_cells(const chained_problem *problem, mixing *worst, error *err);

/* Once the ensemble and the delays are drawn: the figures, the pilot points' rows and the memory.
 * noise_ns[member] is that of the model's data. */
bool chained_conclude(chained_problem *problem, const float *noise_ns, error *err);

/* Adds a parameter's posterior, with draws[member], after its prior unless that is NULL. */
bool chained_add_parameter(const chained_problem *problem, const char *name, const density *prior,
                           const float *draws, error *err);

/* Adds the row of the survey's own noise, likewise. */
bool chained_add_noise(chained_problem *problem, const float *noise_ns, error *err);
