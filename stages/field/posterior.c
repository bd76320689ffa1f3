#include "field/posterior.h"

#include "core/dense.h"
#include "core/wide.h"
#include "field/bending.h"

#include <cblas.h>
#include <math.h>

#include <string.h>

size_t posterior_source(const posterior *law, const belief *state, size_t index)
{
    return index < law->change ? index : index - law->change + belief_seen(state);
}

/* The textures describe the step since the last epoch, which adds to slowness and change alike. */
static void complete_prior(problem *task)
{
    belief *state = &task->state;
    size_t change = belief_seen(state);
    for (size_t block = 0; block < (belief_has_change(state) ? 4 : 1); block++)
        textures_add(&task->ground, task->model.parts,
                     state->covariance + (block / 2 * state->size + block % 2) * change,
                     state->size, task->input->threads);
    bending_add(task, task->bending.part->variance);
    for (int kind = 0; kind < TERM_KINDS; kind++) {
        if (!task->terms[kind])
            continue;
        task->history.term_variance[kind] = task->terms[kind]->variance;
        for (size_t i = state->first[kind]; i < state->first[kind + 1]; i++)
            state->covariance[i * state->size + i] += (float)task->terms[kind]->variance;
    }
}

/* result += factor x transpose(cross) x vector, for cross[stack][entry] */
WIDE static void add_through(const problem *task, const float *cross, double factor,
                             const double *vector, double *result)
{
    size_t size = task->state.size;
    for (size_t row = 0; row < task->model.size; row++)
        for (size_t i = 0; i < size; i++)
            result[i] += factor * vector[row] * cross[row * size + i];
}

typedef struct {
    const problem *task;
    const float *cross;  /* design x prior */
    const double *pull;  /* transpose(design) x alpha */
    double *weighed;     /* [part][stack] */
    double *sensitivity; /* [part][entry]: the slope of the mean by the part's variance */
} slopes;

static void sensitivity_task(void *context, size_t k, int worker)
{
    (void)worker;
    const slopes *job = context;
    const problem *task = job->task;
    const belief *state = &task->state;
    const evidence *model = &task->model;
    double *slope = job->sensitivity + k * state->size;
    if (k < task->ground.count) {
        symmetric texture = textures_matrix(&task->ground, k);
        symmetric_apply(&texture, 1, job->pull, slope);
        if (belief_has_change(state))
            memcpy(slope + belief_seen(state), slope, state->nodes * sizeof *slope);
    }
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (task->terms[kind] == &model->parts[k])
            memcpy(slope + state->first[kind], job->pull + state->first[kind],
                   (state->first[kind + 1] - state->first[kind]) * sizeof *slope);
    int rows = (int)model->size;
    for (int row = 0; task->bending.part == &model->parts[k] && row < rows; row++)
        slope[task->bending.pair[row]] = model->pull[k * rows + row];
    double *weighed = job->weighed + k * rows;
    cblas_dsymv(CblasRowMajor, CblasLower, rows, 1, model->inverse, rows, model->pull + k * rows, 1,
                0, weighed, 1);
    add_through(task, job->cross, -1, weighed, slope);
}

/* Sets moves[part][entry], whose outer products sum to the variance of the mean over the variances.
 */
static bool spread_doubt(problem *task, const float *cross, const double *doubt, float *moves,
                         error *err)
{
    size_t size = task->state.size;
    size_t parts = task->model.count;
    double *pull = ARENA_NEW(&task->heap, double, size);
    slopes job = {task, cross, pull, ARENA_NEW(&task->heap, double, parts * task->model.size),
                  ARENA_NEW(&task->heap, double, parts *size)};
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    sparse_spread(&task->design, task->model.alpha, pull);
    evidence_pull(&task->model, task->input->threads);
    pool_run(task->input->threads, parts, sensitivity_task, &job);
    for (size_t move = 0; move < parts; move++)
        for (size_t k = 0; k < parts; k++)
            for (size_t i = 0; i < size; i++)
                moves[move * size + i] +=
                    (float)(doubt[move * parts + k] * job.sensitivity[k * size + i]);
    return true;
}

static bool update_mean(problem *task, const float *cross, error *err)
{
    belief *state = &task->state;
    double *step = ARENA_NEW(&task->heap, double, state->size);
    if (!step)
        return FAIL_MEMORY(err);
    add_through(task, cross, 1, task->model.alpha, step);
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
    law->whitened_gain = ARENA_NEW(&task->heap, float, task->model.size * state->size);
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

bool posterior_form(problem *task, posterior *result, error *err)
{
    belief *state = &task->state;
    evidence *model = &task->model;
    pool *threads = task->input->threads;
    double doubt[EVIDENCE_MOST_PARTS * EVIDENCE_MOST_PARTS];
    float *moves = ARENA_NEW(&task->heap, float, model->count * state->size);
    /* The seed is fixed, so that the user's seed moves the draws and not the posterior. */
    if (!allocate(task, result, err) || !evidence_average(model, 1, doubt, threads, err) ||
        !evidence_solve(model, err))
        return false;
    complete_prior(task);
    float *cross = result->whitened_gain;
    symmetric prior = belief_matrix(state, state->size);
    sparse_times(&task->design, &prior, cross, threads);
    if (!spread_doubt(task, cross, doubt, moves, err) || !update_mean(task, cross, err))
        return false;
    dense_solve(model->size, model->factor, state->size, cross, threads);
    dense_add_gram(state->size, state->covariance, -1, model->size, cross, threads);
    if (!take_root(task, result, err))
        return false;
    dense_add_gram(state->size, state->covariance, 1, model->count, moves, threads);
    condense(task, doubt, moves, result);
    return true;
}
