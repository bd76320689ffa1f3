#include "field/exact.h"

#include <cblas.h>
#include <math.h>

#include <string.h>

static void set_line(exact_law *exact)
{
    const problem *task = exact->task;
    for (size_t row = 0; row < task->data.count; row++) {
        const stack *group = &task->data.all[row];
        double explained_ns = sparse_dot(&task->design, row, task->state.mean);
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            exact->line_ns[row] += task->share[i] * (task->output->predicted_ns[i] - explained_ns);
        }
    }
}

bool exact_init(exact_law *exact, problem *task, const posterior *law, error *err)
{
    size_t rows = task->data.count;
    size_t nodes = task->state.nodes;
    *exact = (exact_law){task, law, ARENA_NEW(&task->heap, float, rows *nodes),
                         ARENA_NEW(&task->heap, float, rows), ARENA_NEW(&task->heap, double, rows)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t row = 0; row < rows; row++) {
        memcpy(exact->coupling + row * nodes, law->whitened_gain + row * task->state.size,
               nodes * sizeof(float));
        exact->data[row] = (float)task->model.data[row];
    }
    cblas_strsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)rows,
                (int)nodes, 1, law->root, (int)law->size, exact->coupling, (int)nodes);
    cblas_strsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)rows,
                task->model.factor, (int)rows, exact->data, 1);
    set_line(exact);
    return true;
}

exact_point exact_point_new(const exact_law *exact, arena *heap)
{
    return (exact_point){ARENA_NEW(heap, float, exact->task->data.count),
                         ARENA_NEW(heap, float, exact->task->state.nodes)};
}

void exact_point_add(const exact_law *exact, float keep, exact_point to, exact_point from)
{
    cblas_saxpby((int)exact->task->data.count, 1, from.departure, 1, keep, to.departure, 1);
    cblas_saxpby((int)exact->task->state.nodes, 1, from.residual, 1, keep, to.residual, 1);
}

bool exact_walker_init(exact_walker *walker, const exact_law *exact, arena *heap, error *err)
{
    const problem *task = exact->task;
    const survey *picks = task->input->picks;
    *walker = (exact_walker){.exact = exact,
                             .last = exact_point_new(exact, heap),
                             .slowness_ns_m = ARENA_NEW(heap, float, task->state.nodes),
                             .fine = ARENA_NEW(heap, float, grid_nodes(&task->nodes.fine)),
                             .fine_slope = ARENA_NEW(heap, float, grid_nodes(&task->nodes.fine)),
                             .time_ns = ARENA_NEW(heap, float, picks->count),
                             .pull = ARENA_NEW(heap, float, task->data.count)};
    if (heap->failed)
        return FAIL_MEMORY(err);
    /* Times read from the mesh need a finer one than traced rays do, to be as true. */
    eikonal_options physics = task->output->ground.physics;
    physics.refine = 4;
    walker->solver = eikonal_new(&task->nodes.fine, picks->picks, picks->count, physics, err);
    return walker->solver && eikonal_keep_fields(walker->solver, err);
}

static void solve(exact_walker *walker, const float *point)
{
    const posterior *law = walker->exact->law;
    size_t nodes = walker->exact->task->state.nodes;
    float *slowness_ns_m = walker->slowness_ns_m;
    memcpy(slowness_ns_m, point, nodes * sizeof *point);
    cblas_strmv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)nodes, law->root,
                (int)law->size, slowness_ns_m, 1);
    for (size_t i = 0; i < nodes; i++)
        slowness_ns_m[i] = physical_slowness(slowness_ns_m[i] + law->mean[i]);
    lattice_expand(&walker->exact->task->nodes, slowness_ns_m, walker->fine);
    eikonal_solve(walker->solver, walker->fine, walker->time_ns);
}

static void measure_departure(const exact_walker *walker)
{
    const problem *task = walker->exact->task;
    const sparse *rays = &task->rays;
    for (size_t row = 0; row < task->data.count; row++) {
        const stack *group = &task->data.all[row];
        double line_ns = 0;
        for (size_t k = rays->start[row]; k < rays->start[row + 1]; k++)
            line_ns += (double)rays->value[k] * walker->slowness_ns_m[rays->column[k]];
        double departure_ns = -walker->exact->line_ns[row];
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            departure_ns += task->share[i] * (walker->time_ns[i] - line_ns);
        }
        walker->last.departure[row] = (float)departure_ns;
    }
    int rows = (int)task->data.count;
    cblas_strsv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, rows, task->model.factor,
                rows, walker->last.departure, 1);
}

/* Carries the slope by the whitened departure, in `pull`, back to the slope by the point. */
static void carry_back(const exact_walker *walker, float *gradient)
{
    const problem *task = walker->exact->task;
    const posterior *law = walker->exact->law;
    const sparse *rays = &task->rays;
    int rows = (int)task->data.count;
    cblas_strsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, rows, task->model.factor, rows,
                walker->pull, 1);
    float *weight = walker->time_ns; /* the times have served */
    for (int row = 0; row < rows; row++) {
        const stack *group = &task->data.all[row];
        float total = 0;
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            total += weight[i] = (float)task->share[i] * walker->pull[row];
        }
        walker->pull[row] = total;
    }
    eikonal_gradient(walker->solver, weight, walker->fine_slope);
    lattice_gather(&task->nodes, walker->fine_slope, gradient);
    for (int row = 0; row < rows; row++)
        for (size_t k = rays->start[row]; k < rays->start[row + 1]; k++)
            gradient[rays->column[k]] -= walker->pull[row] * rays->value[k];
    cblas_strmv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)task->state.nodes,
                law->root, (int)law->size, gradient, 1);
}

/* With w the whitened departure and v the residual, it is -|v|^2 / 2 + w . (data - w / 2). */
double exact_log_density(void *context, const float *point, float *gradient)
{
    exact_walker *walker = context;
    const exact_law *exact = walker->exact;
    int rows = (int)exact->task->data.count;
    int nodes = (int)exact->task->state.nodes;
    exact_point at = walker->last;
    solve(walker, point);
    measure_departure(walker);
    memcpy(at.residual, point, nodes * sizeof *point);
    cblas_sgemv(CblasRowMajor, CblasTrans, rows, nodes, 1, exact->coupling, nodes, at.departure, 1,
                1, at.residual, 1);
    double log_density = -cblas_dsdot(nodes, at.residual, 1, at.residual, 1) / 2;
    for (int row = 0; row < rows; row++) {
        log_density += at.departure[row] * (exact->data[row] - at.departure[row] / 2.0);
        walker->pull[row] = exact->data[row] - at.departure[row];
    }
    cblas_sgemv(CblasRowMajor, CblasNoTrans, rows, nodes, -1, exact->coupling, nodes, at.residual,
                1, 1, walker->pull, 1);
    carry_back(walker, gradient);
    cblas_saxpy(nodes, -1, at.residual, 1, gradient, 1);
    return log_density;
}

void exact_complete(const exact_law *exact, exact_point at, random_stream *stream, float *draw)
{
    const posterior *law = exact->law;
    const belief *state = &exact->task->state;
    int rows = (int)exact->task->data.count;
    for (size_t i = 0; i < law->size; i++)
        draw[i] = i < state->nodes ? at.residual[i] : (float)random_normal(stream);
    cblas_strmv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, (int)law->size, law->root,
                (int)law->size, draw, 1);
    cblas_saxpy((int)law->size, 1, law->mean, 1, draw, 1);
    cblas_sgemv(CblasRowMajor, CblasTrans, rows, (int)law->change, -1, law->whitened_gain,
                (int)state->size, at.departure, 1, 1, draw, 1);
    if (belief_has_change(state))
        cblas_sgemv(CblasRowMajor, CblasTrans, rows, (int)state->nodes, -1,
                    law->whitened_gain + belief_seen(state), (int)state->size, at.departure, 1, 1,
                    draw + law->change, 1);
}

static void add_to_predictions(problem *task, size_t row, double delay_ns)
{
    const stack *group = &task->data.all[row];
    for (size_t member = group->first; member < group->first + group->count; member++)
        task->output->predicted_ns[task->data.members[member]] += (float)delay_ns;
}

void exact_recentre(const exact_law *exact, problem *task, exact_point sum, size_t count)
{
    const posterior *law = exact->law;
    belief *state = &task->state;
    int rows = (int)task->data.count;
    for (int row = 0; row < rows; row++)
        add_to_predictions(task, row, -sparse_dot(&task->design, row, state->mean));
    cblas_strsv(CblasRowMajor, CblasLower, CblasTrans, CblasNonUnit, (int)state->nodes, law->root,
                (int)law->size, sum.residual, 1);
    for (size_t i = 0; i < state->size; i++) {
        double shift =
            -cblas_dsdot(rows, law->whitened_gain + i, (int)state->size, sum.departure, 1);
        if (i >= state->nodes)
            shift += cblas_dsdot((int)state->nodes, state->covariance + i * state->size, 1,
                                 sum.residual, 1);
        state->mean[i] += shift / (double)count;
    }
    for (int pass = 0; pass < 2; pass++)
        cblas_strmv(CblasRowMajor, CblasLower, pass ? CblasNoTrans : CblasTrans, CblasNonUnit,
                    (int)state->nodes, law->root, (int)law->size, sum.residual, 1);
    for (size_t i = 0; i < state->nodes; i++)
        state->mean[i] += sum.residual[i] / (double)count;
    cblas_strmv(CblasRowMajor, CblasLower, CblasNoTrans, CblasNonUnit, rows, task->model.factor,
                rows, sum.departure, 1);
    for (int row = 0; row < rows; row++)
        add_to_predictions(task, row,
                           sparse_dot(&task->design, row, state->mean) +
                               sum.departure[row] / (double)count);
}
