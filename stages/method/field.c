#include "method/field.h"

#include "field/chains.h"
#include "field/findings.h"
#include "field/fit.h"
#include "field/members.h"

#include <math.h>

typedef struct {
    long members;
    long most_nodes;
    chain_options exact;
} field_options;

static const setting_section field_settings = {
    "field",
    (const setting[]){
        {"members", SETTING_INTEGER, offsetof(field_options, members), "1024",
         "Draws that the PDFs are made from", .least = 64, .most = 16384},
        {"most_nodes", SETTING_INTEGER, offsetof(field_options, most_nodes), "4000",
         "Nodes at which slowness is inferred; memory grows with their square", .least = 100,
         .most = 12000},
        {"chains", SETTING_INTEGER, offsetof(field_options, exact.chains), "4",
         "Chains of field-mcmc", .least = 2, .most = 64},
        {"least_ess", SETTING_INTEGER, offsetof(field_options, exact.least_ess), "400",
         "Effective sample size at which field-mcmc has converged", .least = 50, .most = 4000},
        {"most_solves", SETTING_INTEGER, offsetof(field_options, exact.most_solves), "32000",
         "Forward solves after which field-mcmc stops, converged or not", .least = 1, .most = 1e8},
        {0},
    },
};

static lattice lattice_at(const panel *cells, double step_m, double across_m)
{
    const double margin_m = 0.25;
    grid fine = panel_grid(cells, step_m, margin_m);
    /* Rows of nodes go through the cells' centres. On their edges, they could not hold a layer one
     * cell thick. */
    fine.top_m -= step_m / 2;
    fine.nz++;
    return lattice_over(fine, (int)fmax(across_m / step_m + 1e-6, 1), cells->left_m,
                        cells->left_m + cells->columns * cells->cell_m);
}

/* Rows at most a quarter metre apart, about a quarter of the wavelength of borehole radar, and
 * about nine columns. To keep within `most_nodes` the columns give way first, as the picks say
 * least about x. */
static lattice field_lattice(const method_input *input, notes *warnings)
{
    const double finest_m = 0.125;
    const double fine_m = 0.25;
    const double widest_m = 1.25;
    const field_options *options = input->options;
    const panel *cells = input->cells;
    double step_m = cells->cell_m / ceil(cells->cell_m / fine_m - 1e-6);
    step_m *= ceil(finest_m / step_m - 1e-6);
    double across_m = fmin(fmax(cells->columns * cells->cell_m / 8, 0.5), widest_m);
    lattice nodes = lattice_at(cells, step_m, across_m);
    while (lattice_nodes(&nodes) > (size_t)options->most_nodes) {
        if (across_m < widest_m)
            across_m += step_m;
        else
            step_m *= 1.05;
        nodes = lattice_at(cells, step_m, across_m);
    }
    if (step_m > fmax(cells->cell_m, fine_m) * 1.001)
        notes_add(warnings,
                  "the nodes are %.2f m apart, so the cells' intervals leave out finer layers: "
                  "raise [field] most_nodes",
                  step_m);
    return nodes;
}

static bool publish(problem *task, const posterior *law, const float *draws, size_t count,
                    error *err)
{
    bundle *memory = &task->output->memory;
    return draws && members_publish(task, law, draws, count, err) &&
           findings_publish(task, law, draws, count, err) &&
           (task->remembered
                ? belief_store(&task->state, &task->history, &task->nodes, task->cover, memory, err)
                : belief_hand_on(task->input->memory, memory, err));
}

static bool draw_gaussian(problem *task, const posterior *law, double done, error *err)
{
    const field_options *options = task->input->options;
    size_t count = (size_t)options->members;
    task->output->figures.ess = (double)count;
    task->output->figures.rhat = NAN;
    return progress_report(task->input->watcher, "drawing", done, err) &&
           publish(task, law, members_draw(task, law, count, err), count, err);
}

static bool draw_exact(problem *task, const posterior *law, double done, error *err)
{
    const field_options *options = task->input->options;
    size_t count = 0;
    const float *draws = chains_run(task, law, &options->exact, done, &count, err);
    return publish(task, law, draws, count, err);
}

static bool invert(const method_input *input, bool exact, method_output *output, error *err)
{
    double share = exact ? 0.02 : 0.9; /* of the time, that comes before the draws */
    lattice nodes = field_lattice(input, &output->warnings);
    problem task;
    posterior law;
    bool done = problem_init(&task, input, &nodes, exact, output, err) &&
                fit_problem(&task, 0.8 * share, err) &&
                progress_report(input->watcher, "updating", 0.8 * share, err) &&
                posterior_form(&task, &law, err) &&
                (exact ? draw_exact : draw_gaussian)(&task, &law, share, err);
    problem_free(&task);
    return done;
}

static bool invert_gaussian(const method_input *input, method_output *output, error *err)
{
    return invert(input, false, output, err);
}

static bool invert_exact(const method_input *input, method_output *output, error *err)
{
    return invert(input, true, output, err);
}

const method field_method = {"field", &field_settings, sizeof(field_options), invert_gaussian};
const method field_mcmc_method = {"field-mcmc", &field_settings, sizeof(field_options),
                                  invert_exact};
