#include "pilot/problem.h"

#include "core/random.h"
#include "pilot/places.h"
#include "pilot/priors.h"
#include "sirt/reach.h"
#include "sirt/sirt.h"
#include "sirt/variogram.h"

#include <stdlib.h>
#include <string.h>

enum { USUAL_MOST_NODES = 5000, MOST_NODES = 40000 };
static const double USUAL_NODE_M = 0.25; /* about a quarter of the wavelength of borehole radar */
static const double MARGIN_M = 0.2;
static const double REACH_M = 0.5;
static const double LEAST_RANGE_M = 0.25;
static const double LAYERED_ANISOTROPY = 6;
static const double PAPER_LIMITS[2] = {3, 25};
static const double PHYSICAL_LIMITS[2] = {1, 81};

static bool choose_grid(pilot_problem *task, error *err)
{
    const panel *cells = task->input->cells;
    double node_m = task->options->node_m;
    if (!isnan(node_m)) {
        task->nodes = panel_grid(cells, node_m, MARGIN_M);
        return grid_nodes(&task->nodes) <= MOST_NODES ||
               FAIL(err, ERROR_SETTINGS, "node_m = %g gives %zu nodes, and the most is %d", node_m,
                    grid_nodes(&task->nodes), MOST_NODES);
    }
    node_m = cells->cell_m / ceil(cells->cell_m / USUAL_NODE_M - 1e-6);
    task->nodes = panel_grid(cells, node_m, MARGIN_M);
    while (grid_nodes(&task->nodes) > USUAL_MOST_NODES)
        task->nodes = panel_grid(cells, task->nodes.step_m * 1.05, MARGIN_M);
    if (task->nodes.step_m > 1.001 * fmax(cells->cell_m, USUAL_NODE_M))
        notes_add(&task->output->warnings,
                  "the nodes are %.2f m apart, so the cells' intervals leave out finer layers: "
                  "set a smaller node_m",
                  task->nodes.step_m);
    return true;
}

static bool choose_limits(pilot_problem *task, error *err)
{
    const pilot_options *options = task->options;
    const double *limits = options->memory == MEMORY_PAPER ? PAPER_LIMITS : PHYSICAL_LIMITS;
    if (!isnan(options->eps_limits[0]))
        limits = options->eps_limits;
    const panel *cells = task->input->cells;
    task->least_eps = limits[0];
    task->most_eps = limits[1];
    task->least_range_m = LEAST_RANGE_M;
    task->most_range_m =
        fmax(cells->cell_m * hypot(cells->columns, cells->rows), 2 * LEAST_RANGE_M);
    if (options->range_limits_m[0] > 0) {
        task->least_range_m = options->range_limits_m[0];
        task->most_range_m = options->range_limits_m[1];
    }
    if (task->least_range_m >= task->most_range_m)
        return FAIL(err, ERROR_SETTINGS, "range_limits_m must be a lower and then a higher range");
    return limits[0] < limits[1] ||
           FAIL(err, ERROR_SETTINGS, "eps_limits must be a lower and then a higher permittivity");
}

static bool recall(pilot_problem *task, error *err)
{
    task->seed = random_derive(task->input->seed, 0);
    if (!task->input->memory)
        return true;
    pilot_record *past = ARENA_NEW(&task->heap, pilot_record, 1);
    if (!past)
        return FAIL_MEMORY(err);
    past->parameters = task->pilots + 1;
    past->baseline.knots = task->delays.knots;
    if (!record_recall(task->input->memory, &task->nodes, &task->heap, past, err))
        return false;
    task->past = past;
    task->seed = random_derive(task->input->seed, (uint64_t)past->epoch + 1);
    return true;
}

static bool allocate(pilot_problem *task)
{
    method_output *output = task->output;
    size_t picks = task->input->picks->count;
    size_t parameters = task->pilots + 1;
    output->sirt_ns_m = ARENA_NEW(&output->heap, float, grid_nodes(&task->nodes));
    output->predicted_ns = ARENA_NEW(&output->heap, float, picks);
    output->kept = ARENA_NEW(&output->heap, bool, picks);
    task->reached = ARENA_NEW(&task->heap, bool, grid_nodes(&task->nodes));
    task->prior = ARENA_NEW(&task->heap, density, parameters);
    task->start = ARENA_NEW(&task->heap, density, parameters);
    return !output->heap.failed && !task->heap.failed;
}

/* Where no ray goes SIRT only copies from nearby, and the last epoch's image is the better guess.
 */
static void keep_unreached(pilot_problem *task)
{
    for (size_t node = 0; task->past && node < grid_nodes(&task->nodes); node++)
        if (!task->reached[node])
            task->output->sirt_ns_m[node] = task->past->sirt_ns_m[node];
}

static bool pre_invert(pilot_problem *task, error *err)
{
    method_output *output = task->output;
    const survey *picks = task->input->picks;
    if (!progress_report(task->input->watcher, "SIRT", 0, err) ||
        !sirt_invert(&task->nodes, picks, output->sirt_ns_m, output->kept, err))
        return false;
    if (!rays_reach(&task->nodes, picks, output->kept, REACH_M, task->reached, err))
        return false;
    keep_unreached(task);
    /* An image cannot show a range beyond half its size, and that mean gives a level prior. */
    task->sirt_range_m =
        variogram_range_m(&task->nodes, output->sirt_ns_m, task->path.anisotropy,
                          task->least_range_m, (task->least_range_m + task->most_range_m) / 2);
    for (size_t i = 0; i < picks->count; i++)
        if (output->kept[i])
            return true;
    return FAIL(err, ERROR_INPUT, "no pick agrees with its neighbours");
}

bool pilot_prepare(const method_input *input, const pilot_options *options, bool published,
                   method_output *output, pilot_problem *task, error *err)
{
    *task = (pilot_problem){
        .input = input, .options = options, .output = output, .published = published};
    if (!choose_grid(task, err) || !choose_limits(task, err) || !pilots_place(task, err))
        return false;
    if (!allocate(task))
        return FAIL_MEMORY(err);
    output->ground.nodes = task->nodes;
    output->ground.physics.air = input->cells->air;
    task->delays = delay_knots_for(&task->nodes);
    double usual_anisotropy = published ? 1 : LAYERED_ANISOTROPY;
    if (!sgs_plan(&task->nodes, task->pilot_node, task->pilots,
                  isnan(options->anisotropy) ? usual_anisotropy : options->anisotropy,
                  random_derive(input->seed, SEED_PATH), &task->heap, &task->path))
        return FAIL_MEMORY(err);
    if (!recall(task, err) || !pre_invert(task, err))
        return false;
    pilot_set_priors(task);
    return true;
}

bool pilot_ensemble(pilot_problem *task, error *err)
{
    arena *heap = &task->output->heap;
    ensemble *ground = &task->output->ground;
    size_t nodes = grid_nodes(&task->nodes);
    ground->members = (size_t)task->options->members;
    ground->weight = ARENA_NEW(heap, double, ground->members);
    ground->slowness_ns_m = ARENA_NEW(heap, float, (ground->members * nodes));
    if (task->past)
        ground->baseline_ns_m = ARENA_NEW(heap, float, (ground->members * nodes));
    if (heap->failed)
        return FAIL_MEMORY(err);
    for (size_t member = 0; member < ground->members; member++) {
        ground->weight[member] = 1 / (double)ground->members;
        if (!task->past)
            continue;
        const baseline_record *base = &task->past->baseline;
        memcpy(ground->baseline_ns_m + member * nodes,
               base->slowness_ns_m + member % base->members * nodes, nodes * sizeof(float));
    }
    return true;
}

eikonal **pilot_solvers(const pilot_problem *task, const pick *pairs, size_t count, error *err)
{
    int workers = pool_size(task->input->threads);
    eikonal **solvers = calloc((size_t)workers + 1, sizeof(eikonal *));
    if (!solvers) {
        (void)FAIL_MEMORY(err);
        return NULL;
    }
    for (int worker = 0; worker < workers; worker++) {
        solvers[worker] =
            eikonal_new(&task->nodes, pairs, count, task->output->ground.physics, err);
        if (!solvers[worker]) {
            pilot_solvers_free(solvers);
            return NULL;
        }
    }
    return solvers;
}

void pilot_solvers_free(eikonal **solvers)
{
    for (eikonal **each = solvers; each && *each; each++)
        eikonal_free(*each);
    free(solvers);
}
