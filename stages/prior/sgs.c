#include "prior/sgs.h"

#include "core/random.h"
#include "sirt/variogram.h"

#include <gsl/gsl_linalg.h>
#include <gsl/gsl_randist.h>

enum { RUN = 16 }; /* steps that one thread kriges at a time */

typedef struct {
    int node;
    float across, down; /* in steps, with depth stretched by the anisotropy */
} place;

static place place_of(const sgs_path *path, int node)
{
    int column = node / path->nodes.nz;
    return (place){node, (float)column, (float)(path->anisotropy * (node % path->nodes.nz))};
}

static float squared_lag(place a, place b)
{
    return (a.across - b.across) * (a.across - b.across) + (a.down - b.down) * (a.down - b.down);
}

static sgs_step nearest_earlier(const place *order, size_t at)
{
    sgs_step step = {.node = order[at].node};
    float lag[SGS_NEIGHBOURS] = {0};
    for (size_t earlier = 0; earlier < at; earlier++) {
        float candidate = squared_lag(order[earlier], order[at]);
        if (step.known == SGS_NEIGHBOURS && candidate >= lag[SGS_NEIGHBOURS - 1])
            continue;
        int slot = step.known < SGS_NEIGHBOURS ? step.known++ : SGS_NEIGHBOURS - 1;
        for (; slot > 0 && lag[slot - 1] > candidate; slot--) {
            lag[slot] = lag[slot - 1];
            step.neighbour[slot] = step.neighbour[slot - 1];
        }
        lag[slot] = candidate;
        step.neighbour[slot] = order[earlier].node;
    }
    for (int slot = step.known; slot < SGS_NEIGHBOURS; slot++)
        step.neighbour[slot] = order[0].node;
    return step;
}

bool sgs_plan(const grid *nodes, const int *pilot_node, size_t pilots, double anisotropy,
              uint64_t seed, arena *heap, sgs_path *path)
{
    size_t count = grid_nodes(nodes);
    *path = (sgs_path){*nodes, anisotropy, count - pilots, ARENA_NEW(heap, sgs_step, count)};
    place *order = ARENA_NEW(heap, place, count);
    bool *is_pilot = ARENA_NEW(heap, bool, count);
    if (heap->failed)
        return false;
    size_t placed = 0;
    for (; placed < pilots; placed++) {
        order[placed] = place_of(path, pilot_node[placed]);
        is_pilot[pilot_node[placed]] = true;
    }
    for (size_t node = 0; node < count; node++)
        if (!is_pilot[node])
            order[placed++] = place_of(path, (int)node);
    random_stream stream = random_start(seed, 0);
    gsl_rng generator = random_gsl(&stream);
    if (path->steps > 1)
        gsl_ran_shuffle(&generator, order + pilots, path->steps, sizeof *order);
    for (size_t i = 0; i < path->steps; i++)
        path->step[i] = nearest_earlier(order, pilots + i);
    return true;
}

static sgs_kriging krige_step(const sgs_path *path, const sgs_step *step, double range_steps,
                              double sill)
{
    size_t known = (size_t)step->known;
    place around[SGS_NEIGHBOURS];
    double among[SGS_NEIGHBOURS * SGS_NEIGHBOURS];
    double toward[SGS_NEIGHBOURS];
    double weight[SGS_NEIGHBOURS];
    place here = place_of(path, step->node);
    for (size_t i = 0; i < known; i++) {
        around[i] = place_of(path, step->neighbour[i]);
        toward[i] = variogram_correlation(sqrtf(squared_lag(around[i], here)), range_steps);
        weight[i] = toward[i];
        for (size_t j = 0; j <= i; j++)
            among[i * known + j] =
                variogram_correlation(sqrtf(squared_lag(around[i], around[j])), range_steps);
    }
    gsl_matrix_view system = gsl_matrix_view_array(among, known, known);
    gsl_vector_view solution = gsl_vector_view_array(weight, known);
    gsl_linalg_cholesky_decomp1(&system.matrix);
    gsl_linalg_cholesky_svx(&system.matrix, &solution.vector);
    sgs_kriging result = {0};
    double variance = 1;
    for (size_t i = 0; i < known; i++) {
        result.weight[i] = (float)weight[i];
        variance -= weight[i] * toward[i];
    }
    result.sd = (float)sqrt(sill * fmax(variance, 0));
    return result;
}

typedef struct {
    const sgs_path *path;
    double range, sill;
    sgs_kriging *kriging;
} kriging_job;

static void krige_run(void *context, size_t run, int worker)
{
    (void)worker;
    const kriging_job *job = context;
    for (size_t step = run * RUN; step < (run + 1) * RUN && step < job->path->steps; step++)
        job->kriging[step] = krige_step(job->path, &job->path->step[step], job->range, job->sill);
}

void sgs_krige(const sgs_path *path, double range_m, double sill, sgs_kriging *kriging,
               pool *threads)
{
    pool_run(threads, (path->steps + RUN - 1) / RUN, krige_run,
             &(kriging_job){path, range_m / path->nodes.step_m, sill, kriging});
}

void sgs_simulate(const sgs_path *path, const sgs_kriging *kriging, float *values)
{
    for (size_t i = 0; i < path->steps; i++) {
        const int *neighbour = path->step[i].neighbour;
        const float *weight = kriging[i].weight;
        /* Two sums, so that the additions need not wait for one another. */
        float even = kriging[i].sd * values[path->step[i].node];
        float odd = 0;
#pragma GCC unroll 6
        for (int k = 0; k < SGS_NEIGHBOURS; k += 2) {
            even += weight[k] * values[neighbour[k]];
            odd += weight[k + 1] * values[neighbour[k + 1]];
        }
        values[path->step[i].node] = even + odd;
    }
}

static void add_scaled(size_t width, float factor, const float *restrict from, float *restrict to)
{
    for (size_t column = 0; column < width; column++)
        to[column] += factor * from[column];
}

void sgs_adjoint(const sgs_path *path, const sgs_kriging *kriging, size_t width, float *values)
{
    for (size_t i = path->steps; i-- > 0;) {
        const sgs_step *step = &path->step[i];
        float *own = values + (size_t)step->node * width;
        for (int k = 0; k < step->known; k++)
            add_scaled(width, kriging[i].weight[k], own,
                       values + (size_t)step->neighbour[k] * width);
        for (size_t column = 0; column < width; column++)
            own[column] *= kriging[i].sd;
    }
}
