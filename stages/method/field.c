#include "method/field.h"

#include "field/findings.h"
#include "field/fit.h"
#include "field/members.h"

#include <math.h>

const setting_section field_settings = {
    "field",
    (const setting[]){
        {"members", SETTING_INTEGER, offsetof(field_options, members), "1024",
         "Draws that the PDFs are made from", .least = 64, .most = 16384},
        {"most_nodes", SETTING_INTEGER, offsetof(field_options, most_nodes), "3000",
         "Nodes at which slowness is inferred; memory grows with their square", .least = 100,
         .most = 12000},
        {0},
    },
};

grid field_grid(const method_input *input, notes *warnings)
{
    const double fine_m = 0.25; /* about a quarter of the wavelength of borehole radar */
    const field_options *options = input->options;
    const panel *cells = input->cells;
    double step_m = cells->cell_m / ceil(cells->cell_m / fine_m - 1e-6);
    grid nodes = panel_grid(cells, step_m, fine_m);
    while (grid_nodes(&nodes) > (size_t)options->most_nodes)
        nodes = panel_grid(cells, nodes.step_m * 1.05, fine_m);
    if (nodes.step_m > fmax(cells->cell_m, fine_m) * 1.001)
        notes_add(warnings,
                  "the nodes are %.2f m apart, so the cells' intervals leave out finer layers: "
                  "raise [field] most_nodes",
                  nodes.step_m);
    return nodes;
}

static bool solve(problem *task, error *err)
{
    const field_options *options = task->input->options;
    const progress *watcher = task->input->watcher;
    size_t members = (size_t)options->members;
    posterior law;
    if (!fit_problem(task, 0.7, err) || !progress_report(watcher, "updating", 0.7, err) ||
        !posterior_form(task, &law, err) || !progress_report(watcher, "drawing", 0.9, err))
        return false;
    const float *draws = members_draw(task, &law, members, err);
    task->output->figures.ess = (double)members;
    task->output->figures.rhat = NAN;
    return draws && members_publish(task, &law, draws, members, err) &&
           findings_publish(task, &law, draws, members, err) &&
           belief_store(&task->state, &task->history, &task->nodes, task->cover,
                        &task->output->memory, err);
}

static bool invert(const method_input *input, method_output *output, error *err)
{
    grid nodes = field_grid(input, &output->warnings);
    problem task;
    bool done = problem_init(&task, input, &nodes, output, err) && solve(&task, err);
    problem_free(&task);
    return done;
}

const method field_method = {"field", &field_settings, sizeof(field_options), invert};
