#include "field/posterior.h"

#include "core/dense.h"
#include "core/wide.h"
#include "field/bending.h"
#include "field/slopes.h"
#include "field/variances.h"

#include <cblas.h>
#include <math.h>
#include <string.h>

/* The entry of the state that entry `index` of the posterior stands for. */
static size_t posterior_source(const posterior *law, const belief *state, size_t index)
{
    return index < law->change ? index : index - law->change + belief_seen(state);
}

/* The textures describe the step since the last epoch, which adds to slowness and change alike. */
static void add_step_task(void *context, size_t node, int worker)
{
    (void)worker;
    const problem *task = context;
    const belief *state = &task->state;
    size_t change = belief_seen(state);
    float *row = state->covariance + node * state->size;
    for (size_t block = 0; block < (belief_has_change(state) ? 4 : 1); block++)
        cblas_saxpy((int)state->nodes, 1, task->model.unknowns + node * state->nodes, 1,
                    row + (block / 2 * state->size + block % 2) * change, 1);
}

static void complete_prior(problem *task)
{
    belief *state = &task->state;
    pool_run(task->input->threads, state->nodes, add_step_task, task);
    bending_add(task, task->bending.part->variance);
    for (int kind = 0; kind < TERM_KINDS; kind++) {
        if (!task->terms[kind])
            continue;
        task->history.term_variance[kind] = task->terms[kind]->variance;
        for (size_t i = state->first[kind]; i < state->first[kind + 1]; i++)
            state->covariance[i * state->size + i] += (float)task->terms[kind]->variance;
    }
}

typedef struct {
    const problem *task;
    const double *pull;  /* transpose(design) x alpha */
    const float *pulled; /* [part][stack]: part x alpha */
    double *direct;      /* [part][entry] */
} sensing;

/* The slope of the mean by a part's variance, if alpha stayed as it is. */
static void direct_task(void *context, size_t k, int worker)
{
    (void)worker;
    const sensing *job = context;
    const problem *task = job->task;
    const belief *state = &task->state;
    const evidence_part *part = &task->model.parts[k];
    double *slope = job->direct + k * state->size;
    if (part->form == PART_UNKNOWNS) {
        symmetric_apply(&part->unknowns, job->pull, slope, NULL);
        if (belief_has_change(state))
            memcpy(slope + belief_seen(state), slope, state->nodes * sizeof *slope);
    }
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (task->terms[kind] == part)
            memcpy(slope + state->first[kind], job->pull + state->first[kind],
                   (state->first[kind + 1] - state->first[kind]) * sizeof *slope);
    for (size_t row = 0; task->bending.part == part && row < task->model.size; row++)
        slope[task->bending.pair[row]] = job->pulled[k * task->model.size + row];
}

/* Sets moves[part][entry], whose outer products sum to the variance of the mean over the variances.
 */
static bool spread_doubt(problem *task, const float *gain, const double *doubt, float *moves,
                         error *err)
{
    const evidence *model = &task->model;
    size_t size = task->state.size;
    size_t parts = model->count;
    int rows = (int)model->size;
    slopes at;
    double *pull = ARENA_NEW(&task->heap, double, size);
    double *direct = ARENA_NEW(&task->heap, double, parts *size);
    float *through = ARENA_NEW(&task->heap, float, parts *size);
    if (!slopes_measure(model, task->input->threads, &at, &task->heap, err))
        return false;
    sparse_spread(&task->design, model->alpha, pull);
    pool_run(task->input->threads, parts, direct_task, &(sensing){task, pull, at.pull, direct});
    cblas_strsm(CblasRowMajor, CblasRight, CblasLower, CblasTrans, CblasNonUnit, (int)parts, rows,
                1, model->factor, rows, at.pull, rows);
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)parts, (int)size, rows, 1, at.pull,
                rows, gain, (int)size, 0, through, (int)size);
    for (size_t move = 0; move < parts; move++)
        for (size_t k = 0; k < parts; k++)
            for (size_t i = 0; i < size; i++)
                moves[move * size + i] += (float)(doubt[move * parts + k] *
                                                  (direct[k * size + i] - through[k * size + i]));
    return true;
}

/* result += transpose(cross) x alpha, for cross[stack][entry] */
WIDE static void add_through(const problem *task, const float *cross, double *result)
{
    size_t size = task->state.size;
    for (size_t row = 0; row < task->model.size; row++) {
        double weight = task->model.alpha[row];
        for (size_t i = 0; i < size; i++)
            result[i] += weight * cross[row * size + i];
    }
}

static bool update_mean(problem *task, const float *cross, error *err)
{
    belief *state = &task->state;
    double *step = ARENA_NEW(&task->heap, double, state->size);
    if (!step)
        return FAIL_MEMORY(err);
    add_through(task, cross, step);
    cblas_daxpy((int)state->size, 1, step, 1, state->mean, 1);
    for (size_t row = 0; row < task->data.count; row++) {
        const stack *group = &task->data.all[row];
        double explained_ns = sparse_dot(&task->design, row, step);
        for (size_t member = group->first; member < group->first + group->count; member++) {
            size_t i = task->data.members[member];
            task->output->predicted_ns[i] = (float)(task->input->picks->picks[i].time_ns -
                                                    task->innovation_ns[i] + explained_ns);
        }
    }
    return true;
}

/* Smooth kernels are singular to single precision, so each variance is raised by a small share. */
static bool take_root(const problem *task, posterior *law, error *err)
{
    const belief *state = &task->state;
    for (int try = 0; try < 4; try++) {
        for (size_t i = 0; i < law->size; i++) {
            const float *from = state->covariance + posterior_source(law, state, i) * state->size;
            float *row = law->root + i * law->size;
            size_t head = i < law->change ? i + 1 : law->change;
            memcpy(mempcpy(row, from, head * sizeof *row), from + belief_seen(state),
                   (i + 1 - head) * sizeof *row);
            row[i] += (fabsf(row[i]) + 1e-6F) * powf(10, (float)try - 3);
        }
        if (dense_factor(law->size, law->root, task->input->threads))
            return true;
    }
    return FAIL(err, ERROR_NUMERIC, "the posterior covariance is not positive definite");
}

static bool allocate(problem *task, posterior *law, error *err)
{
    const belief *state = &task->state;
    *law = (posterior){.change = state->first[TERM_PAIR], .doubts = task->model.count};
    law->size = law->change + state->size - belief_seen(state);
    law->mean = ARENA_NEW(&task->heap, float, law->size);
    law->root = ARENA_NEW(&task->heap, float, law->size * law->size);
    law->doubt = ARENA_NEW(&task->heap, float, law->doubts * law->size);
    law->whitened_gain = ARENA_UNSET(&task->heap, float, task->model.size * state->size);
    return !task->heap.failed || FAIL_MEMORY(err);
}

static void condense(const problem *task, const double *doubt, const float *moves, posterior *law)
{
    const belief *state = &task->state;
    for (size_t i = 0; i < law->size; i++) {
        size_t from = posterior_source(law, state, i);
        law->mean[i] = (float)state->mean[from];
        for (size_t k = 0; k < law->doubts; k++)
            law->doubt[k * law->size + i] = moves[k * state->size + from];
    }
    for (size_t k = 0; k < law->doubts; k++)
        law->variance_sd[k] = cblas_dnrm2((int)law->doubts, doubt + k, (int)law->doubts);
}

/* Rays less than a wavelength apart are not separate witnesses: they share what rays fail to model.
 * That error is too like the ground to be fitted. So the pairs' terms stand for it, with a variance
 * that grows as the pairs crowd together, and a dense survey cannot average it away. */
static double least_pair_variance(const problem *task)
{
    const double shared_ns = 0.075;
    const double wavelength_m = 1;
    const stack *all = task->data.all;
    const bool *twin = task->bending.twin;
    double pairs = 0;
    double neighbours = 0;
    for (size_t row = 0; row < task->data.count; row++) {
        pairs += !twin[row];
        for (size_t other = 0; !twin[row] && other < task->data.count; other++) {
            double left = fabs(all[row].depth_m[LEFT] - all[other].depth_m[LEFT]) / wavelength_m;
            double right = fabs(all[row].depth_m[RIGHT] - all[other].depth_m[RIGHT]) / wavelength_m;
            if (left < 1 && right < 1 && !twin[other])
                neighbours += (1 - left) * (1 - right);
        }
    }
    return shared_ns * shared_ns * neighbours / pairs;
}

static bool settle_variances(problem *task, double *doubt, error *err)
{
    evidence *model = &task->model;
    pool *threads = task->input->threads;
    evidence_part *pair = task->terms[TERM_PAIR];
    /* The seed is fixed, so that the user's seed moves the draws and not the posterior. */
    if (!variances_average(model, 1, doubt, threads, err))
        return false;
    if (pair) {
        task->history.pair_scatter = pair->variance;
        pair->variance = fmax(pair->variance, least_pair_variance(task));
    }
    return evidence_project(model, threads, err) && evidence_solve(model, threads, err);
}

bool posterior_form(problem *task, posterior *result, error *err)
{
    belief *state = &task->state;
    evidence *model = &task->model;
    pool *threads = task->input->threads;
    double doubt[EVIDENCE_MOST_PARTS * EVIDENCE_MOST_PARTS];
    float *moves = ARENA_NEW(&task->heap, float, model->count * state->size);
    if (!allocate(task, result, err) || !settle_variances(task, doubt, err))
        return false;
    complete_prior(task);
    float *cross = result->whitened_gain;
    symmetric prior = belief_matrix(state, state->size);
    sparse_times(&task->design, &prior, cross, threads);
    if (!update_mean(task, cross, err))
        return false;
    dense_solve(model->size, model->factor, state->size, cross, threads);
    if (!spread_doubt(task, cross, doubt, moves, err))
        return false;
    dense_add_gram(state->size, state->covariance, -1, model->size, cross, threads);
    if (!take_root(task, result, err))
        return false;
    dense_add_gram(state->size, state->covariance, 1, model->count, moves, threads);
    condense(task, doubt, moves, result);
    return true;
}
