#include "field/members.h"

#include "core/dense.h"
#include "core/random.h"
#include "core/wide.h"
#include "sample/sobol.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { QUANTILES = 4096, TAIL = 64 };

typedef struct {
    const posterior *law;
    const sobol *sequence;
    size_t dimensions; /* of the sequence; any further ones are pseudo-random */
    uint64_t seed;
    double *points; /* [worker][dimension] */
    float *doubts;  /* [draw][doubt] */
    float *draws;
    float *quantiles; /* of the normal, at each multiple of 1 / QUANTILES */
} drawing;

/* Away from the tails, a line between the table's entries is within 1e-5. */
static float normal_at(const float *quantiles, double probability)
{
    int below = (int)(probability * QUANTILES);
    if (below < TAIL || below >= QUANTILES - TAIL)
        return (float)gsl_cdf_ugaussian_Pinv(probability);
    float way = (float)(probability * QUANTILES - below);
    return quantiles[below] + way * (quantiles[below + 1] - quantiles[below]);
}

static void normals_task(void *context, size_t draw, int worker)
{
    const drawing *job = context;
    size_t doubts = job->law->doubts;
    size_t size = job->law->size;
    double *point = job->points + (size_t)worker * job->dimensions;
    random_stream stream = random_start(job->seed, draw);
    sobol_point(job->sequence, (uint32_t)draw, point);
    for (size_t k = 0; k < doubts + size; k++) {
        float *to =
            k < doubts ? &job->doubts[draw * doubts + k] : &job->draws[draw * size + k - doubts];
        *to = k < job->dimensions ? normal_at(job->quantiles, point[k])
                                  : (float)random_normal(&stream);
    }
}

/* Between distant holes, first arrivals keep to the fastest layers for so long that the Gaussian is
 * too sure of the rest. The law is fitted to simulated campaigns 4, 7 and 10 m wide. */
static float widening(const panel *cells)
{
    const double trusted_m = 5;
    const double most = 1.6;
    return (float)fmin(pow(fmax(cells->columns * cells->cell_m / trusted_m, 1), 0.6), most);
}

/* Each of the first surveys narrows the Gaussian of the ground by more than it mends the errors,
 * most of which all surveys share. The change is free of those. */
static float ageing(const campaign *history)
{
    enum { SETTLED_EPOCH = 5 };
    const float each_epoch = 0.03F;
    return 1 +
           each_epoch * (float)(history->epoch < SETTLED_EPOCH ? history->epoch : SETTLED_EPOCH);
}

float *members_draw(problem *task, const posterior *law, size_t count, error *err)
{
    pool *threads = task->input->threads;
    size_t half = (count + 1) / 2;
    drawing job = {.law = law, .seed = random_derive(task->input->seed, task->history.epoch)};
    job.dimensions = (size_t)fmin((double)(law->doubts + law->size), SOBOL_MOST_DIMENSIONS);
    job.points = ARENA_NEW(&task->heap, double, pool_size(threads) * job.dimensions);
    job.doubts = ARENA_NEW(&task->heap, float, half * law->doubts);
    job.draws = ARENA_UNSET(&task->heap, float, 2 * half * law->size);
    job.quantiles = ARENA_NEW(&task->heap, float, QUANTILES);
    if (task->heap.failed) {
        (void)FAIL_MEMORY(err);
        return NULL;
    }
    sobol *sequence = sobol_new((int)job.dimensions, true, job.seed, err);
    if (!sequence)
        return NULL;
    job.sequence = sequence;
    for (int k = TAIL; k <= QUANTILES - TAIL; k++)
        job.quantiles[k] = (float)gsl_cdf_ugaussian_Pinv((double)k / QUANTILES);
    pool_run(threads, half, normals_task, &job);
    sobol_free(sequence);

    int size = (int)law->size;
    dense_colour(law->size, law->root, half, job.draws, threads);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)half, size, (int)law->doubts, 1,
                job.doubts, (int)law->doubts, law->doubt, size, 1, job.draws, size);
    /* The second half mirrors the first. That costs nothing, makes the mean exact, and leaves the
     * ends of an interval as sure as independent draws would. */
    float for_change = widening(task->input->cells);
    float for_ground = for_change * ageing(&task->history);
    for (float *draw = job.draws; draw < job.draws + half * law->size; draw += law->size)
        for (size_t i = 0; i < law->size; i++) {
            float wider = i < law->change ? for_ground : for_change;
            draw[half * law->size + i] = law->mean[i] - wider * draw[i];
            draw[i] = law->mean[i] + wider * draw[i];
        }
    return job.draws;
}

typedef struct {
    const problem *task;
    const float *draws;
    size_t count, size;
} sample;

static bool curve_init(delay_curve *curve, const sample *from, size_t knots, error *err)
{
    arena *heap = &from->task->output->heap;
    *curve = (delay_curve){knots, ARENA_NEW(heap, double, knots),
                           ARENA_NEW(heap, float, from->count *knots)};
    return !heap->failed || FAIL_MEMORY(err);
}

static void set_knot(delay_curve *curve, const sample *from, size_t knot, double at,
                     const term_sum *sum)
{
    curve->at[knot] = at;
    for (size_t k = 0; k < sum->count; k++) {
        int entry = belief_find(&from->task->state, &sum->name[k]);
        for (size_t draw = 0; draw < from->count; draw++)
            curve->delay_ns[draw * curve->knots + knot] +=
                sum->weight[k] * from->draws[draw * from->size + entry];
    }
}

static bool angle_curve(delay_curve *curve, const sample *from, error *err)
{
    enum { STEP_DEGREES = 3, KNOTS = 90 / STEP_DEGREES + 1 };
    if (!curve_init(curve, from, KNOTS, err))
        return false;
    for (int knot = 0; knot < KNOTS; knot++) {
        term_sum sum = {0};
        terms_by_angle(&sum, knot * STEP_DEGREES);
        set_knot(curve, from, knot, knot * STEP_DEGREES, &sum);
    }
    return true;
}

/* A stack of the next station down the hole, in the usual direction if there is one. */
static const stack *next_station(const stacks *data, int side, const stack *above)
{
    const stack *next = NULL;
    for (const stack *ray = data->all; ray < data->all + data->count; ray++) {
        int depth = ray->at[side].depth;
        if (above && depth <= above->at[side].depth)
            continue;
        if (!next || depth < next->at[side].depth ||
            (depth == next->at[side].depth && ray->reversed < next->reversed))
            next = ray;
    }
    return next;
}

static bool antenna_curve(delay_curve *curve, const sample *from, int side, error *err)
{
    const stacks *data = &from->task->data;
    size_t knots = 0;
    for (const stack *ray = NULL; (ray = next_station(data, side, ray));)
        knots++;
    if (!curve_init(curve, from, knots, err))
        return false;
    size_t knot = 0;
    for (const stack *ray = NULL; (ray = next_station(data, side, ray));) {
        term_sum sum = {0};
        terms_by_antenna(&sum, from->task->input->cells, ray, side, data->level);
        set_knot(curve, from, knot++, ray->depth_m[side], &sum);
    }
    return true;
}

typedef struct {
    const problem *task;
    const posterior *law;
    const float *draws;
    float *scratch; /* [worker][2][node] */
} publishing;

WIDE static void add_member(const publishing *job, size_t member, bool baseline, float weight,
                            float *restrict sum)
{
    const float *now = job->draws + member % job->task->output->ground.members * job->law->size;
    const float *change = now + job->law->change;
    for (size_t i = 0; i < job->task->state.nodes; i++)
        sum[i] += weight * (baseline ? now[i] - change[i] : now[i]);
}

/* The detail between the lattice's columns comes from the difference of two other members. */
WIDE static void fill_ground(const publishing *job, size_t member, bool baseline, float *values,
                             float *ground)
{
    const lattice *nodes = &job->task->nodes;
    size_t count = lattice_nodes(nodes);
    size_t apart = job->task->output->ground.members / 5; /* never a mirror image */
    float *other = values + count;
    memset(values, 0, 2 * count * sizeof *values);
    add_member(job, member, baseline, 1, values);
    add_member(job, member + apart, baseline, (float)M_SQRT1_2, other);
    add_member(job, member + 2 * apart, baseline, -(float)M_SQRT1_2, other);
    lattice_expand(nodes, values, ground);
    lattice_roughen(nodes, other, ground);
    for (size_t i = 0; i < grid_nodes(&nodes->fine); i++)
        ground[i] = physical_slowness(ground[i]);
}

static void member_task(void *context, size_t member, int worker)
{
    const publishing *job = context;
    ensemble *ground = &job->task->output->ground;
    size_t first = member * grid_nodes(&ground->nodes);
    float *values = job->scratch + 2 * (size_t)worker * job->task->state.nodes;
    ground->weight[member] = 1 / (double)ground->members;
    fill_ground(job, member, false, values, ground->slowness_ns_m + first);
    if (ground->baseline_ns_m)
        fill_ground(job, member, true, values, ground->baseline_ns_m + first);
}

bool members_publish(problem *task, const posterior *law, const float *draws, size_t count,
                     error *err)
{
    method_output *output = task->output;
    pool *threads = task->input->threads;
    ensemble *ground = &output->ground;
    size_t nodes = grid_nodes(&task->nodes.fine);
    ground->nodes = task->nodes.fine;
    ground->members = count;
    ground->weight = ARENA_NEW(&output->heap, double, count);
    ground->slowness_ns_m = ARENA_UNSET(&output->heap, float, count *nodes);
    if (belief_has_change(&task->state))
        ground->baseline_ns_m = ARENA_UNSET(&output->heap, float, count *nodes);
    publishing job = {task, law, draws,
                      ARENA_NEW(&task->heap, float, 2 * task->state.nodes * pool_size(threads))};
    if (output->heap.failed || task->heap.failed)
        return FAIL_MEMORY(err);
    pool_run(threads, count, member_task, &job);
    sample from = {task, draws, count, law->size};
    return angle_curve(&output->errors.angle, &from, err) &&
           antenna_curve(&output->errors.left, &from, LEFT, err) &&
           antenna_curve(&output->errors.right, &from, RIGHT, err);
}
