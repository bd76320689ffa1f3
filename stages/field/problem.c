#include "field/problem.h"

#include "sirt/sirt.h"
#include "sirt/straight.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>

/* A stack with no kept pick stays in the model, so that its picks can be judged and come back. */
static const double IGNORED_NS2 = 1e4;

/* The prior sd of the level of the whole ground, about the mean of the SIRT image. */
static const float LEVEL_NS_M = 1;

static double stated_variance(const problem *task, size_t index)
{
    return pow(fmax(task->input->picks->picks[index].sd_ns, task->input->errors->noise_floor_ns),
               2);
}

double problem_noise(const problem *task, size_t index)
{
    return stated_variance(task, index) + task->noise->variance;
}

void problem_stack(problem *task)
{
    for (size_t row = 0; row < task->data.count; row++) {
        const size_t *first = task->data.members + task->data.all[row].first;
        const size_t *end = first + task->data.all[row].count;
        double total = 0;
        for (const size_t *i = first; i < end; i++) {
            task->share[*i] = task->output->kept[*i] / problem_noise(task, *i);
            total += task->share[*i];
        }
        task->model.data[row] = task->noise->values[row] = 0;
        task->model.fixed_diagonal[row] = total > 0 ? 0 : IGNORED_NS2;
        for (const size_t *i = first; total > 0 && i < end; i++) {
            double share = task->share[*i] /= total;
            task->model.data[row] += share * task->innovation_ns[*i];
            task->model.fixed_diagonal[row] += share * share * stated_variance(task, *i);
            task->noise->values[row] += (float)(share * share);
        }
    }
}

/* SIRT's image, and the density of its straight rays. */
static bool look_straight(problem *task, error *err)
{
    enum { SAMPLES = 64 };
    const survey *picks = task->input->picks;
    const grid *fine = &task->nodes.fine;
    float *cover = ARENA_NEW(&task->heap, float, grid_nodes(fine));
    if (!cover)
        return FAIL_MEMORY(err);
    for (size_t row = 0; row < task->data.count; row++) {
        const pick *ray = &picks->picks[task->data.members[task->data.all[row].first]];
        for (int k = 0; k < SAMPLES; k++) {
            grid_stencil at = straight_locate(fine, ray, (k + 0.5) / SAMPLES);
            for (int corner = 0; corner < 4; corner++)
                cover[at.node[corner]] += (float)at.weight[corner];
        }
    }
    lattice_gather(&task->nodes, cover, task->cover);
    return kernel_smooth(&task->nodes, 0.5, 0.5, task->cover, err) &&
           sirt_invert(fine, picks, task->output->sirt_ns_m, task->output->kept, err);
}

static bool is_fitted(const problem *task, int kind)
{
    const term_family *family = &term_families[kind];
    return family->sd_ns.spread > 0 && (task->history.epoch == 0 || !family->lasting);
}

static term_sum terms_of_row(const problem *task, size_t row)
{
    return terms_of(task->input->cells, &task->data.all[row], task->data.level, 0);
}

static bool recall_state(problem *task, error *err)
{
    term *used = ARENA_NEW(&task->heap, term, task->data.count * MOST_TERMS_OF_A_RAY);
    if (!used)
        return FAIL_MEMORY(err);
    size_t count = 0;
    for (size_t row = 0; row < task->data.count; row++) {
        term_sum sum = terms_of_row(task, row);
        for (size_t k = 0; k < sum.count; k++)
            used[count++] = sum.name[k];
    }
    double *variance = task->history.term_variance;
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (is_fitted(task, kind))
            variance[kind] = 0;
        else if (term_families[kind].sd_ns.spread == 0)
            variance[kind] = pow(term_families[kind].sd_ns.median, 2);
    variance[TERM_TIME_ZERO] = pow(task->input->errors->time_zero_sd_ns, 2);
    return belief_recall(&task->state, task->input->memory, &task->history,
                         lattice_nodes(&task->nodes), used, count, task->input->threads,
                         &task->heap, err);
}

static void start_ground(problem *task)
{
    belief *state = &task->state;
    const float *sirt_ns_m = task->output->sirt_ns_m;
    double level_ns_m = 0;
    for (size_t i = 0; i < state->nodes; i++)
        level_ns_m += sirt_ns_m[lattice_place(&task->nodes, i)] / (double)state->nodes;
    for (size_t i = 0; i < state->nodes; i++) {
        task->slowness_ns_m[i] =
            task->input->memory ? state->mean[i] : sirt_ns_m[lattice_place(&task->nodes, i)];
        if (task->input->memory)
            continue;
        state->mean[i] = level_ns_m;
        for (size_t j = 0; j < state->nodes; j++)
            state->covariance[i * state->size + j] = LEVEL_NS_M * LEVEL_NS_M;
    }
}

static bool weigh_terms(problem *task, error *err)
{
    sparse *weights = &task->term_weights;
    if (!sparse_init(weights, task->data.count, belief_seen(&task->state), err))
        return false;
    for (size_t row = 0; row < task->data.count; row++) {
        term_sum sum = terms_of_row(task, row);
        for (size_t k = 0; k < sum.count; k++)
            sparse_add(weights, belief_find(&task->state, &sum.name[k]), sum.weight[k]);
        sparse_end_row(weights);
    }
    return !weights->failed || FAIL_MEMORY(err);
}

/* Sets the part to the covariance that unit terms of one kind give the stacks. */
static bool add_term_part(problem *task, int kind, error *err)
{
    const sparse *weights = &task->term_weights;
    size_t rows = task->data.count;
    size_t first = task->state.first[kind];
    size_t count = task->state.first[kind + 1] - first;
    evidence_part *part =
        evidence_add(&task->model, term_families[kind].sd_ns, PART_MATRIX, &task->heap);
    float *columns = ARENA_NEW(&task->heap, float, count *rows);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    task->terms[kind] = part;
    for (size_t row = 0; row < rows; row++)
        for (size_t k = weights->start[row]; k < weights->start[row + 1]; k++) {
            size_t own = (size_t)weights->column[k] - first;
            if (own >= count)
                continue;
            columns[own * rows + row] = weights->value[k];
            cblas_saxpy((int)row + 1, weights->value[k], columns + own * rows, 1,
                        part->values + row * rows, 1);
        }
    return true;
}

static bool add_parts(problem *task, error *err)
{
    evidence *model = &task->model;
    if (!evidence_init(model, task->data.count, &task->rays, &task->heap, err))
        return false;
    for (size_t k = 0; k < task->ground.count; k++) {
        evidence_add(model, task->ground.kinds[k]->sd, PART_UNKNOWNS, &task->heap);
        model->parts[k].unknowns = textures_matrix(&task->ground, k);
    }
    task->bending.part = evidence_add(model, (hyperprior){1.4, 0.12, 4}, PART_MATRIX, &task->heap);
    task->noise = evidence_add(model, (hyperprior){0.25, 1, 50}, PART_DIAGONAL, &task->heap);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (is_fitted(task, kind) && !add_term_part(task, kind, err))
            return false;
    return true;
}

static bool start_solvers(problem *task, error *err)
{
    const survey *picks = task->input->picks;
    task->output->ground.physics = (eikonal_options){.refine = 2, .air = task->history.air};
    for (int worker = 0; worker < pool_size(task->input->threads); worker++) {
        task->solvers[worker] = eikonal_new(&task->nodes.fine, picks->picks, picks->count,
                                            task->output->ground.physics, err);
        if (!task->solvers[worker])
            return false;
    }
    return true;
}

static bool allocate(problem *task, error *err)
{
    size_t picks = task->input->picks->count;
    size_t nodes = lattice_nodes(&task->nodes);
    method_output *output = task->output;
    output->sirt_ns_m = ARENA_NEW(&output->heap, float, grid_nodes(&task->nodes.fine));
    output->kept = ARENA_NEW(&output->heap, bool, picks);
    output->predicted_ns = ARENA_NEW(&output->heap, float, picks);
    task->cover = ARENA_NEW(&task->heap, float, nodes);
    task->solvers = ARENA_NEW(&task->heap, eikonal *, pool_size(task->input->threads));
    task->slowness_ns_m = ARENA_NEW(&task->heap, double, nodes);
    task->innovation_ns = ARENA_NEW(&task->heap, double, picks);
    task->share = ARENA_NEW(&task->heap, double, picks);
    return (!task->heap.failed && !output->heap.failed) || FAIL_MEMORY(err);
}

bool problem_init(problem *task, const method_input *input, const lattice *nodes, bool exact,
                  method_output *output, error *err)
{
    *task = (problem){.input = input, .output = output, .nodes = *nodes, .exact = exact};
    campaign *history = &task->history;
    if (!allocate(task, err) || !campaign_recall(history, input->memory, nodes, err) ||
        !stacks_build(&task->data, input->picks, input->cells, history->level, &task->heap, err) ||
        !look_straight(task, err) || !recall_state(task, err))
        return false;
    if (!input->memory) {
        history->level = task->data.level;
        history->air = panel_feels_air(input->cells);
    }
    start_ground(task);
    return textures_init(&task->ground, nodes, input->cells, task->cover, history, &task->heap,
                         err) &&
           sparse_init(&task->rays, task->data.count, lattice_nodes(nodes), err) &&
           sparse_init(&task->design, task->data.count, belief_seen(&task->state), err) &&
           weigh_terms(task, err) && add_parts(task, err) && start_solvers(task, err);
}

void problem_free(problem *task)
{
    for (int worker = 0; task->solvers && worker < pool_size(task->input->threads); worker++)
        if (task->solvers[worker])
            eikonal_free(task->solvers[worker]);
    sparse_free(&task->rays);
    sparse_free(&task->term_weights);
    sparse_free(&task->design);
    arena_free(&task->heap);
}
