#include "field/linearise.h"

#include <string.h>

/* The rays through one ground. */
typedef struct {
    sparse rays;    /* the mean of each stack's */
    float *time_ns; /* for each pick */
    float *in_air;  /* for each stack, the share of its rays that go through the air */
    error err;
} tangent;

typedef struct {
    const problem *task;
    const float *slowness_ns_m;
    tangent *tangents;
    float *misses_ns;
} tracing;

static void trace_task(void *context, size_t item, int worker)
{
    const tracing *job = context;
    const stacks *data = &job->task->data;
    tangent *line = &job->tangents[item];
    size_t nodes = job->task->state.nodes;
    ray_paths paths;
    if (!sparse_init(&line->rays, data->count, nodes, &line->err) ||
        !eikonal_trace(job->task->solvers[worker], job->slowness_ns_m + item * nodes, line->time_ns,
                       &paths, &line->err))
        return;
    for (size_t row = 0; row < data->count; row++) {
        const stack *group = &data->all[row];
        float share = 1 / (float)group->count;
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = data->members[member];
            for (size_t k = paths.start[i]; k < paths.start[i + 1]; k++)
                sparse_add(&line->rays, paths.node[k], share * paths.length_m[k]);
            line->in_air[row] += paths.air_m[i] > 0 ? share : 0;
        }
        sparse_end_row(&line->rays);
    }
    if (line->rays.failed)
        (void)FAIL_MEMORY(&line->err);
}

static void add_row(sparse *to, const sparse *from, size_t row, float share)
{
    for (size_t k = from->start[row]; k < from->start[row + 1]; k++)
        sparse_add(to, from->column[k], share * from->value[k]);
}

static void set_design(problem *task, const tangent *tangents, size_t count)
{
    sparse_clear(&task->rays);
    sparse_clear(&task->design);
    for (size_t row = 0; row < task->data.count; row++) {
        double in_air = 0;
        for (const tangent *line = tangents; line < tangents + count; line++) {
            add_row(&task->rays, &line->rays, row, 1 / (float)count);
            in_air += line->in_air[row] / (double)count;
        }
        sparse_end_row(&task->rays);
        add_row(&task->design, &task->rays, row, 1);
        term_sum sum = terms_of(task->input->cells, &task->data.all[row], task->data.level, in_air);
        for (size_t k = 0; k < sum.count; k++)
            sparse_add(&task->design, belief_find(&task->state, &sum.name[k]), sum.weight[k]);
        sparse_end_row(&task->design);
    }
}

/* The line goes through the mean of the grounds and the mean of their times. */
static void set_innovations(problem *task, const tracing *job, size_t count, double *centre_ns_m)
{
    size_t nodes = task->state.nodes;
    for (size_t k = 0; k < count; k++)
        for (size_t i = 0; i < nodes; i++)
            centre_ns_m[i] += job->slowness_ns_m[k * nodes + i] / (double)count;
    for (size_t row = 0; row < task->data.count; row++) {
        const stack *group = &task->data.all[row];
        double to_prior_ns = sparse_dot(&task->design, row, task->state.mean) -
                             sparse_dot(&task->rays, row, centre_ns_m);
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            task->innovation_ns[i] = task->input->picks->picks[i].time_ns - to_prior_ns;
            for (size_t k = 0; k < count; k++)
                task->innovation_ns[i] -= job->tangents[k].time_ns[i] / (double)count;
        }
    }
}

static void set_misses(const problem *task, const tracing *job, size_t count, size_t row)
{
    const stack *group = &task->data.all[row];
    const sparse *rays = &task->rays;
    double miss_ns[PROBES] = {0};
    double mean_ns = 0;
    for (size_t k = 0; k < count; k++) {
        const float *slowness_ns_m = job->slowness_ns_m + k * task->state.nodes;
        for (size_t member = group->first; member < group->first + group->count; member++)
            miss_ns[k] +=
                job->tangents[k].time_ns[task->data.members[member]] / (double)group->count;
        for (size_t entry = rays->start[row]; entry < rays->start[row + 1]; entry++)
            miss_ns[k] -= (double)rays->value[entry] * slowness_ns_m[rays->column[entry]];
        mean_ns += miss_ns[k] / (double)count;
    }
    for (size_t k = 0; k < count; k++)
        job->misses_ns[k * task->data.count + row] = (float)(miss_ns[k] - mean_ns);
}

static bool trace_all(problem *task, const tracing *job, size_t count, arena *heap, error *err)
{
    double *centre_ns_m = ARENA_NEW(heap, double, task->state.nodes);
    for (size_t k = 0; k < count; k++) {
        job->tangents[k].time_ns = ARENA_NEW(heap, float, task->input->picks->count);
        job->tangents[k].in_air = ARENA_NEW(heap, float, task->data.count);
    }
    if (heap->failed)
        return FAIL_MEMORY(err);
    tracing shared = *job;
    pool_run(task->input->threads, count, trace_task, &shared);
    task->output->figures.forward_solves += (long)count;
    for (size_t k = 0; k < count; k++)
        if (job->tangents[k].err.kind != ERROR_NONE) {
            *err = job->tangents[k].err;
            return false;
        }
    set_design(task, job->tangents, count);
    if (task->rays.failed || task->design.failed)
        return FAIL_MEMORY(err);
    set_innovations(task, job, count, centre_ns_m);
    for (size_t row = 0; row < task->data.count; row++)
        set_misses(task, job, count, row);
    return true;
}

bool linearise(problem *task, const float *slowness_ns_m, size_t count, float *misses_ns,
               error *err)
{
    arena heap = {0};
    tracing job = {task, slowness_ns_m, ARENA_NEW(&heap, tangent, count), NULL};
    job.misses_ns = misses_ns;
    if (!job.tangents)
        return FAIL_MEMORY(err);
    bool done = trace_all(task, &job, count, &heap, err);
    for (size_t k = 0; k < count; k++)
        sparse_free(&job.tangents[k].rays);
    arena_free(&heap);
    return done;
}
