#include "field/bending.h"

#include "core/dense.h"
#include "core/random.h"
#include "field/linearise.h"

#include <cblas.h>
#include <gsl/gsl_cdf.h>
#include <math.h>
#include <string.h>

static void centre_rows(float *rows, size_t length)
{
    for (size_t i = 0; i < length; i++) {
        float mean = 0;
        for (size_t k = 0; k < PROBES; k++)
            mean += rows[k * length + i] / PROBES;
        for (size_t k = 0; k < PROBES; k++)
            rows[k * length + i] -= mean;
    }
}

/* Two stacks that differ only in direction share one term, and the first speaks for both. */
static void find_pairs(problem *task)
{
    probes *set = &task->bending;
    for (size_t row = 0; row < task->data.count; row++) {
        term pair = term_of_pair(&task->data.all[row], task->data.level);
        set->pair[row] = belief_find(&task->state, &pair);
        set->twin[row] = row > 0 && set->pair[row] == set->pair[row - 1];
    }
}

/* So few probes show chance correlations between distant rays, which the taper removes. */
static void set_taper(problem *task)
{
    const double taper_m = 6;
    const probes *set = &task->bending;
    size_t rows = task->data.count;
    for (size_t row = 0; row < rows; row++) {
        const double *a = task->data.all[row - set->twin[row]].depth_m;
        for (size_t other = 0; other <= row; other++) {
            const double *b = task->data.all[other - set->twin[other]].depth_m;
            float apart = (float)((fabs(a[LEFT] - b[LEFT]) + fabs(a[RIGHT] - b[RIGHT])) / taper_m);
            set->taper[row * rows + other] = apart < 15 ? expf(-apart) : 0;
        }
    }
}

static void set_part(problem *task)
{
    probes *set = &task->bending;
    size_t rows = task->data.count;
    for (size_t i = 0; i < PROBES * rows; i++)
        set->misses[i] =
            set->twin[i % rows] ? set->misses[i - 1] : set->misses[i] - set->old_misses[i];
    cblas_ssyrk(CblasRowMajor, CblasLower, CblasTrans, (int)rows, PROBES, 1.0F / (PROBES - 1),
                set->misses, (int)rows, 0, set->part->values, (int)rows);
    for (size_t row = 0; row < rows; row++)
        for (size_t i = row * rows; i <= row * rows + row; i++)
            set->part->values[i] *= set->taper[i];
}

bool bending_init(problem *task, error *err)
{
    probes *set = &task->bending;
    size_t nodes = task->state.nodes;
    size_t rows = task->data.count;
    arena *heap = &task->heap;
    set->grounds = ARENA_NEW(heap, float, PROBES *nodes);
    set->old_offsets = ARENA_NEW(heap, float, PROBES *nodes);
    set->new_offsets = ARENA_NEW(heap, float, PROBES *nodes);
    set->old_misses = ARENA_NEW(heap, float, PROBES *rows);
    set->misses = ARENA_NEW(heap, float, PROBES *rows);
    set->taper = ARENA_UNSET(heap, float, rows *rows);
    set->pair = ARENA_NEW(heap, int, rows);
    set->twin = ARENA_NEW(heap, bool, rows);
    if (heap->failed)
        return FAIL_MEMORY(err);
    find_pairs(task);
    set_taper(task);
    if (!task->history.probes)
        return bending_linearise(task, task->slowness_ns_m, err);
    set->spread = true;
    memcpy(set->old_offsets, task->history.probes, PROBES * nodes * sizeof(float));
    centre_rows(set->old_offsets, nodes);
    memcpy(set->grounds, task->history.probes, PROBES * nodes * sizeof(float));
    /* An exact epoch follows curves that a Gaussian memory cannot hold, so nothing cancels. */
    if (!linearise(task, set->grounds, PROBES, task->exact ? set->misses : set->old_misses, err))
        return false;
    if (task->exact)
        set_part(task);
    return true;
}

/* How rough the unseen detail is, is itself in doubt, so the probes differ in it: log-normally,
 * with a mean square near 1. A front is rougher than its textures, as it follows single layers. */
static float roughness(const problem *task, size_t probe)
{
    const double spread = 0.45;
    const double front = 1.4;
    double score = gsl_cdf_ugaussian_Pinv(((double)probe + 0.5) / PROBES);
    return (float)((task->history.epoch > 0 ? front : 1) * exp(spread * (score - spread / 2)));
}

/* Leaves the Cholesky factor of the step's posterior covariance in `square`. */
static bool factor_step(problem *task, float *square, float *cross)
{
    const evidence *model = &task->model;
    size_t nodes = task->state.nodes;
    pool *threads = task->input->threads;
    symmetric prior = symmetric_stored(nodes, model->unknowns, nodes);
    sparse_times(&task->rays, &prior, cross, threads);
    memcpy(square, model->unknowns, nodes * nodes * sizeof *square);
    for (size_t i = 0; i < nodes; i++)
        square[i * nodes + i] = square[i * nodes + i] * 1.001F + 1e-10F;
    dense_solve(model->size, model->factor, nodes, cross, threads);
    dense_add_gram(nodes, square, -1, model->size, cross, threads);
    return dense_factor(nodes, square, threads);
}

bool bending_scatter(problem *task, error *err)
{
    probes *set = &task->bending;
    size_t nodes = task->state.nodes;
    arena heap = {0};
    float *square = ARENA_UNSET(&heap, float, nodes *nodes);
    float *cross = ARENA_UNSET(&heap, float, task->model.size *nodes);
    bool done = !heap.failed || FAIL_MEMORY(err);
    /* If rounding spoils the factor, the probes keep the spread that they have. */
    if (done && factor_step(task, square, cross)) {
        random_stream stream = random_start(1, task->history.epoch);
        for (size_t probe = 0; probe < PROBES; probe++) {
            float sd = roughness(task, probe);
            for (size_t i = 0; i < nodes; i++)
                set->new_offsets[probe * nodes + i] = sd * (float)random_normal(&stream);
        }
        dense_colour(nodes, square, PROBES, set->new_offsets, NULL);
        centre_rows(set->new_offsets, nodes);
        set->spread = true;
    }
    arena_free(&heap);
    return done;
}

bool bending_linearise(problem *task, const double *centre_ns_m, error *err)
{
    probes *set = &task->bending;
    size_t nodes = task->state.nodes;
    for (size_t i = 0; i < PROBES * nodes; i++)
        set->grounds[i] = physical_slowness((float)centre_ns_m[i % nodes] + set->old_offsets[i] +
                                            set->new_offsets[i]);
    if (!linearise(task, set->grounds, set->spread ? PROBES : 1, set->misses, err))
        return false;
    if (set->spread)
        set_part(task);
    return true;
}

double bending_variance(const problem *task)
{
    const evidence_part *part = task->bending.part;
    size_t rows = task->data.count;
    double sum = 0;
    for (size_t row = 0; row < rows; row++)
        sum += part->values[row * rows + row];
    return part->variance * sum / (double)rows;
}

void bending_add(problem *task, double variance)
{
    const probes *set = &task->bending;
    belief *state = &task->state;
    size_t rows = task->data.count;
    for (size_t row = 0; row < rows; row++)
        for (size_t other = 0; !set->twin[row] && other <= row; other++) {
            size_t i = set->pair[row];
            size_t j = set->pair[other];
            if (set->twin[other])
                continue;
            state->covariance[i * state->size + j] +=
                (float)variance * set->part->values[row * rows + other];
            state->covariance[j * state->size + i] = state->covariance[i * state->size + j];
        }
}
