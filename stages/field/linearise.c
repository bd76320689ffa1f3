#include "field/linearise.h"

#include <math.h>
#include <stdint.h>

/* Lengths are summed as whole numbers of these, so that the order of the threads changes nothing.
 */
static const float UNITS_PER_M = 1 << 18;

/* A node with less than this share of a ray is left out of it. */
static const float NEGLIGIBLE = 5e-4F;

enum { ROWS_PER_TASK = 64 };

/* How a node of the solver is shared between two of the lattice's. */
typedef struct {
    int left, right;
    float way;
} sharing;

/* What one worker has traced. */
typedef struct {
    float *ground;   /* at the solver's nodes */
    int32_t *length; /* [stack][node], then for each stack the share of its rays in the air */
    bool used;
    error err;
} tracer;

typedef struct {
    problem *task;
    const float *slowness_ns_m;
    size_t count;
    sharing *shared;
    tracer *tracers;
    float *time_ns; /* [ground][pick] */
    float *misses_ns;
} tracing;

static void trace_task(void *context, size_t item, int worker)
{
    const tracing *job = context;
    const problem *task = job->task;
    const stacks *data = &task->data;
    tracer *own = &job->tracers[worker];
    size_t nodes = task->state.nodes;
    ray_paths paths;
    lattice_expand(&task->nodes, job->slowness_ns_m + item * nodes, own->ground);
    if (!eikonal_trace(task->solvers[worker], own->ground,
                       job->time_ns + item * task->input->picks->count, &paths, &own->err))
        return;
    own->used = true;
    for (size_t row = 0; row < data->count; row++) {
        const stack *group = &data->all[row];
        float units = UNITS_PER_M / (float)(group->count * job->count);
        int32_t *length = own->length + row * nodes;
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = data->members[member];
            for (size_t k = paths.start[i]; k < paths.start[i + 1]; k++) {
                const sharing *to = &job->shared[paths.node[k]];
                float whole = units * paths.length_m[k];
                length[to->left] += (int32_t)(whole * (1 - to->way) + 0.5F);
                length[to->right] += (int32_t)(whole * to->way + 0.5F);
            }
            own->length[data->count * nodes + row] += paths.air_m[i] > 0 ? (int32_t)units : 0;
        }
    }
}

/* Adds the workers' sums to the first's. */
static const int32_t *total_lengths(const tracing *job)
{
    size_t size = job->task->data.count * (job->task->state.nodes + 1);
    int32_t *total = job->tracers[0].length;
    for (int worker = 1; worker < pool_size(job->task->input->threads); worker++)
        for (size_t i = 0; job->tracers[worker].used && i < size; i++)
            total[i] += job->tracers[worker].length[i];
    return total;
}

/* The nodes that are kept make up for those that are not. */
static void add_ray(problem *task, const int32_t *length)
{
    size_t nodes = task->state.nodes;
    int32_t whole = 0;
    for (size_t i = 0; i < nodes; i++)
        whole += length[i];
    int32_t least = (int32_t)(NEGLIGIBLE * (float)whole);
    int32_t kept = 0;
    for (size_t i = 0; i < nodes; i++)
        kept += length[i] > least ? length[i] : 0;
    float metres = (float)whole / fmaxf((float)kept, 1) / UNITS_PER_M;
    for (size_t i = 0; i < nodes; i++)
        if (length[i] > least) {
            sparse_add(&task->rays, (int)i, metres * (float)length[i]);
            sparse_add(&task->design, (int)i, metres * (float)length[i]);
        }
    sparse_end_row(&task->rays);
}

static void set_design(problem *task, const int32_t *lengths)
{
    const int32_t *in_air = lengths + task->data.count * task->state.nodes;
    const sparse *weights = &task->term_weights;
    int air = (int)task->state.first[TERM_AIR];
    sparse_clear(&task->rays);
    sparse_clear(&task->design);
    for (size_t row = 0; row < task->data.count; row++) {
        add_ray(task, lengths + row * task->state.nodes);
        for (size_t k = weights->start[row]; k < weights->start[row + 1]; k++)
            sparse_add(&task->design, weights->column[k],
                       weights->column[k] == air ? (float)in_air[row] / UNITS_PER_M
                                                 : weights->value[k]);
        sparse_end_row(&task->design);
    }
}

/* The line goes through the mean of the grounds and the mean of their times. */
static void fit_line(const tracing *job, size_t row)
{
    problem *task = job->task;
    const stack *group = &task->data.all[row];
    const size_t *members = task->data.members + group->first;
    const sparse *rays = &task->rays;
    double count = (double)job->count;
    double to_prior_ns = sparse_dot(&task->design, row, task->state.mean);
    for (const size_t *i = members; i < members + group->count; i++)
        task->innovation_ns[*i] = task->input->picks->picks[*i].time_ns - to_prior_ns;
    double miss_ns[PROBES] = {0};
    double mean_ns = 0;
    for (size_t k = 0; k < job->count; k++) {
        const float *slowness_ns_m = job->slowness_ns_m + k * task->state.nodes;
        const float *time_ns = job->time_ns + k * task->input->picks->count;
        float line_ns = 0;
        for (size_t entry = rays->start[row]; entry < rays->start[row + 1]; entry++)
            line_ns += rays->value[entry] * slowness_ns_m[rays->column[entry]];
        for (const size_t *i = members; i < members + group->count; i++) {
            task->innovation_ns[*i] -= (time_ns[*i] - line_ns) / count;
            miss_ns[k] += (time_ns[*i] - line_ns) / (double)group->count;
        }
        mean_ns += miss_ns[k] / count;
    }
    for (size_t k = 0; k < job->count; k++)
        job->misses_ns[k * task->data.count + row] = (float)(miss_ns[k] - mean_ns);
}

static void line_task(void *context, size_t item, int worker)
{
    (void)worker;
    const tracing *job = context;
    for (size_t row = item * ROWS_PER_TASK;
         row < job->task->data.count && row < (item + 1) * ROWS_PER_TASK; row++)
        fit_line(job, row);
}

static bool prepare(tracing *job, arena *heap)
{
    const problem *task = job->task;
    const lattice *nodes = &task->nodes;
    size_t fine = grid_nodes(&nodes->fine);
    int workers = pool_size(task->input->threads);
    job->shared = ARENA_NEW(heap, sharing, fine);
    job->tracers = ARENA_NEW(heap, tracer, workers);
    job->time_ns = ARENA_NEW(heap, float, job->count * task->input->picks->count);
    for (int worker = 0; !heap->failed && worker < workers; worker++)
        job->tracers[worker] = (tracer){
            .ground = ARENA_NEW(heap, float, fine),
            .length = ARENA_NEW(heap, int32_t, task->data.count * (task->state.nodes + 1))};
    for (size_t i = 0; !heap->failed && i < fine; i++) {
        sharing *to = &job->shared[i];
        to->left = lattice_left(nodes, (int)i, &to->way);
        to->right = to->way > 0 ? to->left + nodes->nz : to->left;
    }
    return !heap->failed;
}

static bool trace_all(tracing *job, error *err)
{
    problem *task = job->task;
    pool *threads = task->input->threads;
    pool_run(threads, job->count, trace_task, job);
    task->output->figures.forward_solves += (long)job->count;
    for (int worker = 0; worker < pool_size(threads); worker++)
        if (job->tracers[worker].err.kind != ERROR_NONE) {
            *err = job->tracers[worker].err;
            return false;
        }
    set_design(task, total_lengths(job));
    if (task->rays.failed || task->design.failed)
        return FAIL_MEMORY(err);
    pool_run(threads, (task->data.count + ROWS_PER_TASK - 1) / ROWS_PER_TASK, line_task, job);
    return true;
}

bool linearise(problem *task, const float *slowness_ns_m, size_t count, float *misses_ns,
               error *err)
{
    arena heap = {0};
    tracing job = {.task = task, .slowness_ns_m = slowness_ns_m, .count = count};
    job.misses_ns = misses_ns;
    bool done = (prepare(&job, &heap) || FAIL_MEMORY(err)) && trace_all(&job, err);
    arena_free(&heap);
    symmetric known = belief_matrix(&task->state, belief_seen(&task->state));
    return done &&
           sparse_sandwich(&task->design, &known, task->model.fixed, task->input->threads, err);
}
