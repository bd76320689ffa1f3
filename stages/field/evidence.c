#include "field/evidence.h"

#include "core/dense.h"
#include "core/wide.h"

#include <cblas.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { ROWS_PER_TASK = 32 };

bool evidence_init(evidence *model, size_t size, const sparse *rays, arena *heap, error *err)
{
    *model = (evidence){
        .size = size,
        .rays = rays,
        .data = ARENA_NEW(heap, double, size),
        .fixed = ARENA_NEW(heap, float, size *size),
        .fixed_diagonal = ARENA_NEW(heap, double, size),
        .unknowns = ARENA_UNSET(heap, float, rays->columns * rays->columns),
        .projected = ARENA_UNSET(heap, float, size *size),
        .factor = ARENA_NEW(heap, float, size *size),
        .alpha = ARENA_NEW(heap, double, size),
    };
    return !heap->failed || FAIL_MEMORY(err);
}

evidence_part *evidence_add(evidence *model, hyperprior prior, part_form form, arena *heap)
{
    evidence_part *part = &model->parts[model->count++];
    *part = (evidence_part){.form = form, .prior = prior, .variance = prior.median * prior.median};
    if (form != PART_UNKNOWNS)
        part->values = ARENA_NEW(heap, float, model->size *(form == PART_MATRIX ? model->size : 1));
    return heap->failed ? NULL : part;
}

WIDE static void add_row(size_t length, float weight, const float *from, const float *scale,
                         float *restrict to)
{
    for (size_t j = 0; j < length; j++)
        to[j] += weight * from[j] * (scale ? scale[j] : 1);
}

static size_t tasks_for(size_t rows)
{
    return (rows + ROWS_PER_TASK - 1) / ROWS_PER_TASK;
}

static void sum_task(void *context, size_t item, int worker)
{
    (void)worker;
    const evidence *model = context;
    size_t size = model->rays->columns;
    for (size_t i = item * ROWS_PER_TASK; i < size && i < (item + 1) * ROWS_PER_TASK; i++) {
        float *row = memset(model->unknowns + i * size, 0, size * sizeof(float));
        for (const evidence_part *part = model->parts; part < model->parts + model->count; part++) {
            const symmetric *own = &part->unknowns;
            if (part->form == PART_UNKNOWNS)
                add_row(size, (float)part->variance * (own->scale ? own->scale[i] : 1),
                        symmetric_row(own, i), own->scale, row);
        }
    }
}

bool evidence_project(evidence *model, pool *threads, error *err)
{
    size_t size = model->rays->columns;
    pool_run(threads, tasks_for(size), sum_task, model);
    symmetric sum = symmetric_stored(size, model->unknowns, size);
    return sparse_sandwich(model->rays, &sum, model->projected, threads, err);
}

typedef struct {
    const evidence *model;
    float raise; /* a factor on the diagonal */
} assembly;

static void assemble_task(void *context, size_t item, int worker)
{
    (void)worker;
    const assembly *job = context;
    const evidence *model = job->model;
    size_t size = model->size;
    for (size_t i = item * ROWS_PER_TASK; i < size && i < (item + 1) * ROWS_PER_TASK; i++) {
        float *row =
            memcpy(model->factor + i * size, model->projected + i * size, (i + 1) * sizeof(float));
        for (const evidence_part *part = model->parts; part < model->parts + model->count; part++)
            if (part->form == PART_DIAGONAL)
                row[i] += (float)part->variance * part->values[i];
            else if (part->form == PART_MATRIX)
                add_row(i + 1, (float)part->variance, part->values + i * size, NULL, row);
        add_row(i + 1, 1, model->fixed + i * size, NULL, row);
        row[i] = job->raise * (row[i] + (float)model->fixed_diagonal[i]);
    }
}

/* Rounding in single precision can outweigh a very small noise: then the diagonal is raised, a
 * little more at each try. */
static bool factorise(const evidence *model, pool *threads)
{
    for (int try = 0; try < 5; try++) {
        assembly job = {model, try ? 1 + powf(10, (float)try - 6) : 1};
        pool_run(threads, tasks_for(model->size), assemble_task, &job);
        if (dense_factor(model->size, model->factor, threads))
            return true;
    }
    return false;
}

bool evidence_solve(evidence *model, pool *threads, error *err)
{
    int size = (int)model->size;
    if (!factorise(model, threads))
        return FAIL(err, ERROR_NUMERIC, "the covariance of the picks is not positive definite");
    float *line = calloc(model->size, sizeof *line);
    if (!line)
        return FAIL_MEMORY(err);
    for (int i = 0; i < size; i++)
        line[i] = (float)model->data[i];
    for (int pass = 0; pass < 2; pass++)
        cblas_strsv(CblasRowMajor, CblasLower, pass ? CblasTrans : CblasNoTrans, CblasNonUnit, size,
                    model->factor, size, line, 1);
    for (int i = 0; i < size; i++)
        model->alpha[i] = line[i];
    free(line);
    return isfinite(cblas_ddot(size, model->data, 1, model->alpha, 1)) ||
           FAIL(err, ERROR_NUMERIC, "the picks have no finite likelihood");
}
