/* With S = L x transpose(L), the inverse of S is the sum of u x transpose(u) over the columns u of
 * inverse(transpose(L)). Here every SKETCHES-th column is summed into one, with random signs. The
 * products of different columns then cancel on average, and those of near columns, which are the
 * largest, do not arise. */
#include "field/slopes.h"

#include "core/random.h"
#include "core/wide.h"

#include <cblas.h>
#include <math.h>

enum { SKETCHES = 64, SPACES = 2, BAND = 128, HALVES = 2 };

/* The data, or the unknowns that lie behind it. */
typedef struct {
    size_t size;
    float *sketch;  /* [entry][SKETCHES] */
    float *inverse; /* the estimate of inverse(S), as this space sees it */
    float *alpha;
} space;

typedef struct {
    const evidence *model;
    space spaces[SPACES];
    float *scratch; /* [part][unknown] */
    float *ones;    /* the scale of a part that has none */
    slopes *result;
} measuring;

static space space_new(size_t size, arena *heap)
{
    return (space){size, ARENA_NEW(heap, float, size *SKETCHES),
                   ARENA_UNSET(heap, float, size *size), ARENA_NEW(heap, float, size)};
}

static void start_sketch(const evidence *model, const space *data)
{
    random_stream stream = random_start(1, 0);
    for (size_t i = 0; i < data->size; i++) {
        data->sketch[i * SKETCHES + i % SKETCHES] = random_bits(&stream) & 1 ? 1 : -1;
        data->alpha[i] = (float)model->alpha[i];
    }
}

WIDE static void sketch_unknowns(const sparse *rays, const float *data, float *unknowns)
{
    for (size_t row = 0; row < rays->rows; row++)
        for (size_t k = rays->start[row]; k < rays->start[row + 1]; k++) {
            float *restrict to = unknowns + (size_t)rays->column[k] * SKETCHES;
            const float *restrict from = data + row * SKETCHES;
            for (int j = 0; j < SKETCHES / HALVES; j++)
                to[j] += rays->value[k] * from[j];
        }
}

static void sketch_task(void *context, size_t half, int worker)
{
    (void)worker;
    const measuring *job = context;
    const sparse *rays = job->model->rays;
    const space *data = &job->spaces[0];
    const space *unknowns = &job->spaces[1];
    size_t first = half * SKETCHES / HALVES;
    cblas_strsm(CblasRowMajor, CblasLeft, CblasLower, CblasTrans, CblasNonUnit, (int)data->size,
                SKETCHES / HALVES, 1, job->model->factor, (int)data->size, data->sketch + first,
                SKETCHES);
    sketch_unknowns(rays, data->sketch + first, unknowns->sketch + first);
    for (size_t row = 0; half == 0 && row < rays->rows; row++)
        for (size_t k = rays->start[row]; k < rays->start[row + 1]; k++)
            unknowns->alpha[rays->column[k]] += rays->value[k] * data->alpha[row];
}

/* One band of rows of one space, the longest first. */
static void invert_task(void *context, size_t item, int worker)
{
    (void)worker;
    const measuring *job = context;
    const space *own = &job->spaces[item % SPACES];
    size_t skipped = item / SPACES * BAND;
    if (skipped >= own->size)
        return;
    size_t end = own->size - skipped;
    size_t first = end > BAND ? end - BAND : 0;
    cblas_sgemm(CblasRowMajor, CblasNoTrans, CblasTrans, (int)(end - first), (int)end, SKETCHES, 1,
                own->sketch + first * SKETCHES, SKETCHES, own->sketch, SKETCHES, 0,
                own->inverse + first * own->size, (int)own->size);
}

/* Takes row i of a part, left of the diagonal, both as a row and as a column. It adds to `pull`,
 * and returns the row's product with the inverse's. */
WIDE static float sweep_row(const space *in, size_t i, const float *row, const float *scale,
                            float *restrict pull)
{
    const float *inverse = in->inverse + i * in->size;
    float own = scale[i];
    float weight = in->alpha[i];
    float pulled = 0;
    float trace = 0;
#pragma omp simd reduction(+ : pulled, trace)
    for (size_t j = 0; j < i; j++) {
        float value = row[j] * scale[j] * own;
        pull[j] += weight * value;
        pulled += value * in->alpha[j];
        trace += value * inverse[j];
    }
    pull[i] = pulled + row[i] * own * own * weight;
    return 2 * trace + row[i] * own * own * inverse[i];
}

static double sweep(const space *in, const symmetric *part, const float *ones, float *pull)
{
    double trace = 0;
    for (size_t i = 0; i < in->size; i++)
        trace += sweep_row(in, i, symmetric_row(part, i), part->scale ? part->scale : ones, pull);
    return trace;
}

static void part_task(void *context, size_t k, int worker)
{
    (void)worker;
    const measuring *job = context;
    const evidence_part *part = &job->model->parts[k];
    const sparse *rays = job->model->rays;
    const space *data = &job->spaces[0];
    size_t size = data->size;
    float *pull = job->result->pull + k * size;
    double trace = 0;
    if (part->form == PART_DIAGONAL) {
        for (size_t i = 0; i < size; i++) {
            pull[i] = part->values[i] * data->alpha[i];
            trace += part->values[i] * data->inverse[i * size + i];
        }
    } else if (part->form == PART_MATRIX) {
        symmetric matrix = symmetric_stored(size, part->values, size);
        trace = sweep(data, &matrix, job->ones, pull);
    } else {
        float *behind = job->scratch + k * rays->columns;
        trace = sweep(&job->spaces[1], &part->unknowns, job->ones, behind);
        for (size_t row = 0; row < size; row++)
            for (size_t entry = rays->start[row]; entry < rays->start[row + 1]; entry++)
                pull[row] += rays->value[entry] * behind[rays->column[entry]];
    }
    job->result->expected[k] = fmax(trace, 0);
    job->result->found[k] = fmax(cblas_dsdot((int)size, data->alpha, 1, pull, 1), 0);
}

bool slopes_measure(const evidence *model, pool *threads, slopes *result, arena *heap, error *err)
{
    size_t unknowns = model->rays->columns;
    arena own = {0};
    *result = (slopes){.pull = ARENA_NEW(heap, float, model->count * model->size)};
    measuring job = {model,
                     {space_new(model->size, &own), space_new(unknowns, &own)},
                     ARENA_NEW(&own, float, model->count *unknowns),
                     ARENA_NEW(&own, float, model->size + unknowns),
                     result};
    bool ready = !own.failed && !heap->failed;
    if (ready) {
        for (size_t i = 0; i < model->size + unknowns; i++)
            job.ones[i] = 1;
        size_t most = model->size > unknowns ? model->size : unknowns;
        start_sketch(model, &job.spaces[0]);
        pool_run(threads, HALVES, sketch_task, &job);
        pool_run(threads, SPACES * (most / BAND + 1), invert_task, &job);
        pool_run(threads, model->count, part_task, &job);
    }
    arena_free(&own);
    return ready || FAIL_MEMORY(err);
}
