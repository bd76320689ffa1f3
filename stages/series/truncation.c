#include "series/truncation.h"

#include "pilot/batches.h"
#include "prior/patterns.h"

enum { MOST_LEVELS = 10, TRACED_MEMBERS = 16 };

/* One order's rows of the details. */
typedef struct {
    float *mean_ns_m, *sd_ns_m, *correlation, *rms_ns;
} level;

typedef struct {
    const chained_problem *problem;
    size_t reference;
    const int *orders; /* [level][2] */
    level maps;        /* of the first level; the others follow */
    int worker;
    patterns set;
    float *values, *scratch, *sizes, *time_ns;
    double *sum, *squares, *products;
} cutter;

static void truncate_member(const cutter *work, size_t member)
{
    size_t nodes = grid_nodes(&work->set.nodes);
    const float *whole = work->problem->task.output->ground.slowness_ns_m + member * nodes;
    for (size_t node = 0; node < nodes; node++)
        work->values[node] = logf(whole[node]);
    patterns_project(&work->set, work->values, work->scratch, work->sizes);
    for (int k = 0; k < work->set.columns * work->set.rows; k++)
        work->sizes[k] /=
            (float)((double)nodes * cosine_mean_square(k / work->set.rows, k % work->set.rows));
    patterns_sum(&work->set, work->sizes, work->scratch, work->values);
    for (size_t node = 0; node < nodes; node++)
        work->values[node] = expf(work->values[node]);
}

static bool add_misfit(const cutter *work, size_t member, float *rms_ns, error *err)
{
    const pilot_linear *model = &work->problem->model;
    const pilot_problem *task = model->task;
    if (!eikonal_trace(model->solvers[work->worker], work->values, work->time_ns, NULL, err))
        return false;
    const float *delay_ns = work->problem->delay_ns + member * task->delays.knots;
    double squares = 0;
    size_t kept = 0;
    for (size_t i = 0; i < model->count; i++) {
        if (model->seen[i].outlier)
            continue;
        const pick *ray = &model->picks[i];
        squares += pow(ray->time_ns - work->time_ns[i] - delay_of(&task->delays, delay_ns, ray), 2);
        kept++;
    }
    *rms_ns += (float)(sqrt(squares / (double)kept) / TRACED_MEMBERS);
    return true;
}

static void finish_maps(const cutter *work, double members, const level *maps)
{
    size_t nodes = grid_nodes(&work->set.nodes);
    for (size_t node = 0; node < nodes; node++) {
        double mean = work->sum[node] / members;
        maps->mean_ns_m[node] = (float)mean;
        maps->sd_ns_m[node] = (float)sqrt(fmax(work->squares[node] / members - mean * mean, 0));
    }
    for (size_t node = 0; node < nodes; node++) {
        double covariance =
            (work->products[node] - work->sum[node] * work->sum[work->reference] / members) /
            members;
        double sds = (double)maps->sd_ns_m[node] * maps->sd_ns_m[work->reference];
        maps->correlation[node] = sds > 0 ? (float)(covariance / sds) : 0;
    }
}

static bool describe_level(cutter work, const int order[2], const level *maps, arena *heap,
                           error *err)
{
    const ensemble *ground = &work.problem->task.output->ground;
    size_t nodes = grid_nodes(&ground->nodes);
    work.values = ARENA_NEW(heap, float, nodes);
    work.scratch = ARENA_NEW(heap, float, nodes);
    work.sizes = ARENA_NEW(heap, float, nodes);
    work.time_ns = ARENA_NEW(heap, float, work.problem->model.count);
    work.sum = ARENA_NEW(heap, double, nodes);
    work.squares = ARENA_NEW(heap, double, nodes);
    work.products = ARENA_NEW(heap, double, nodes);
    if (!patterns_start(&work.set, PATTERNS_COSINE, &ground->nodes, order[0], order[1], heap))
        return FAIL_MEMORY(err);
    for (size_t member = 0; member < ground->members; member++) {
        truncate_member(&work, member);
        for (size_t node = 0; node < nodes; node++) {
            work.sum[node] += work.values[node];
            work.squares[node] += (double)work.values[node] * work.values[node];
            work.products[node] += (double)work.values[node] * work.values[work.reference];
        }
        /* Just so many members pass this, evenly spread. */
        if (member * TRACED_MEMBERS % ground->members < TRACED_MEMBERS &&
            !add_misfit(&work, member, maps->rms_ns, err))
            return false;
    }
    finish_maps(&work, (double)ground->members, maps);
    return true;
}

static bool cut_level(void *context, size_t index, int worker, error *err)
{
    cutter work = *(const cutter *)context;
    work.worker = worker;
    size_t first = index * work.problem->model.nodes;
    const level maps = {work.maps.mean_ns_m + first, work.maps.sd_ns_m + first,
                        work.maps.correlation + first, work.maps.rms_ns + index};
    arena heap = {0};
    bool done = describe_level(work, work.orders + 2 * index, &maps, &heap, err);
    arena_free(&heap);
    return done;
}

static int nearest(double at_m, double first_m, double step_m, int count)
{
    return isnan(at_m) ? count / 2
                       : (int)fmin(fmax(round((at_m - first_m) / step_m), 0), count - 1);
}

bool truncation_report(const chained_problem *problem, int columns, int rows, const double at_m[2],
                       error *err)
{
    const pilot_problem *task = &problem->task;
    const grid *nodes = &task->nodes;
    bundle *details = &task->output->details;
    size_t size = grid_nodes(nodes);
    int levels = (int)fmin(fmax(columns, rows), MOST_LEVELS);
    int ix = nearest(at_m[0], nodes->left_m, nodes->step_m, nodes->nx);
    int iz = nearest(at_m[1], nodes->top_m, nodes->step_m, nodes->nz);
    bundle_add(details, "correlated_at_m", BUNDLE_DOUBLE, 1, 2,
               (double[]){nodes->left_m + ix * nodes->step_m, nodes->top_m + iz * nodes->step_m});
    int *order = bundle_add(details, "truncated_order", BUNDLE_INT, levels, 2, NULL);
    level maps = {bundle_add(details, "truncated_mean_ns_m", BUNDLE_FLOAT, levels, size, NULL),
                  bundle_add(details, "truncated_sd_ns_m", BUNDLE_FLOAT, levels, size, NULL),
                  bundle_add(details, "truncated_correlation", BUNDLE_FLOAT, levels, size, NULL),
                  bundle_add(details, "truncated_rms_ns", BUNDLE_FLOAT, levels, 1, NULL)};
    if (details->heap.failed)
        return FAIL_MEMORY(err);
    cutter work = {problem, (size_t)ix * nodes->nz + iz, order, .maps = maps};
    for (int k = 1; k <= levels; k++, order += 2) {
        order[0] = (k * columns + levels - 1) / levels;
        order[1] = (k * rows + levels - 1) / levels;
    }
    return batches_run(task->input, (batch_loop){"truncating", 1, (size_t)levels, 1}, cut_level,
                       &work, err);
}
