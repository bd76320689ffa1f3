#include "field/clock.h"

#include <cblas.h>
#include <lapacke.h>
#include <math.h>

enum { SPIKE, STEP_DOWN, STEP_UP, RAMP_DOWN, RAMP_UP, FORMS };
enum { MOST_FAULTS = 12, LEAST_RAYS_IN_GATHER = 4 };

static const double FAULT_NS2 = 9; /* the prior variance of a fault's full size */
static const double SLACK = 0.15;  /* how far a real fault may be from the chosen forms */

/* Against a fault of one form and place: in a sound clock, and in one that has a fault already. */
static const double FIRST_LOG_ODDS = 12;
static const double NEXT_LOG_ODDS = 4;

static const double WARN_NS = 1;

/* All in the space of the gathers' time zeros, with Z their columns of the design. */
typedef struct {
    int gathers, faults;
    int (*gather_of)[SIDES]; /* for each stack */
    double *precision;       /* Z' inverse(S) Z, then one more row: Z' alpha */
    double *forms;           /* [fault][gather] */
    double *weighed;         /* forms x precision */
    double *old, *chosen;    /* the prior covariance that the faults add, before and after */
    arena heap;
} search;

static void project(search *work, const problem *task)
{
    const evidence *model = &task->model;
    const sparse *design = &task->design;
    size_t g = work->gathers;
    int first = (int)task->state.first[TERM_GATHER];
    for (size_t row = 0; row < model->size; row++) {
        int *own = work->gather_of[row];
        int found = 0;
        for (size_t k = design->start[row]; k < design->start[row + 1]; k++)
            if (design->column[k] >= first && design->column[k] < first + work->gathers)
                own[found++] = design->column[k] - first;
        for (int side = LEFT; side < SIDES; side++) {
            double *line = work->precision + own[side] * g;
            work->precision[g * g + own[side]] += model->alpha[row];
            for (size_t other = 0; other <= row; other++) {
                double value = model->inverse[row * model->size + other] / (other == row ? 2 : 1);
                line[work->gather_of[other][LEFT]] += value;
                line[work->gather_of[other][RIGHT]] += value;
            }
        }
    }
    for (size_t i = 0; i < g; i++)
        for (size_t j = 0; j <= i; j++) {
            work->precision[i * g + j] += work->precision[j * g + i];
            work->precision[j * g + i] = work->precision[i * g + j];
            work->old[i * g + j] = work->old[j * g + i] =
                task->state.covariance[(first + i) * task->state.size + first + j];
        }
}

/* Takes the faults chosen before out of S, by Woodbury's identity. */
static bool forget(search *work, error *err)
{
    int g = work->gathers;
    double *system = ARENA_NEW(&work->heap, double, (size_t)g *g);
    int *pivots = ARENA_NEW(&work->heap, int, g);
    if (work->heap.failed)
        return FAIL_MEMORY(err);
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, g, g, g, -1, work->precision, g,
                work->old, g, 0, system, g);
    for (int i = 0; i < g; i++)
        system[i * g + i] += 1;
    return LAPACKE_dgesv_work(LAPACK_COL_MAJOR, g, g + 1, system, g, pivots, work->precision, g) ==
               0 ||
           FAIL(err, ERROR_NUMERIC, "the time zeros of the gathers cannot be told apart");
}

static double form_value(int form, int at, int gather, int count)
{
    switch (form) {
    case SPIKE:
        return gather == at;
    case STEP_DOWN:
        return gather >= at;
    case STEP_UP:
        return gather <= at;
    case RAMP_DOWN:
        return fmax(gather - at + 1, 0) / (count - at);
    default:
        return fmax(at - gather + 1, 0) / (at + 1);
    }
}

/* Whether two terms are gathers of one hole, shot in one direction. */
static bool same_sweep(const term *a, const term *b)
{
    return a->kind == b->kind && a->index[0] == b->index[0] && a->index[1] == b->index[1];
}

/* Lists the faults of each run of gathers that share a hole and a direction. Where gathers are
 * thin, as in a survey of level rays, a fault looks like ground and none is tried. */
static void list_faults(search *work, const problem *task)
{
    const term *names = task->state.names + task->state.first[TERM_GATHER] - task->state.nodes;
    for (int first = 0, end = 1; end <= work->gathers; end++) {
        if (end < work->gathers && same_sweep(&names[first], &names[end]))
            continue;
        int count = end - first;
        int rays = 0;
        for (size_t row = 0; row < task->data.count; row++)
            rays += task->data.all[row].reversed == names[first].index[1];
        for (int k = 0; rays >= LEAST_RAYS_IN_GATHER * count && k < FORMS * count; k++) {
            double *form = work->forms + (size_t)work->faults++ * work->gathers + first;
            for (int gather = 0; gather < count; gather++)
                form[gather] = form_value(k % FORMS, k / FORMS, gather, count);
        }
        first = end;
    }
}

/* Adds the fault of greatest evidence, if that beats the odds against it. */
static bool choose_fault(search *work, double log_odds, double *scratch)
{
    int g = work->gathers;
    double *pull = work->precision + (size_t)g * g;
    size_t best = 0;
    double best_gain = 0;
    double best_sharpness = 0;
    for (size_t at = 0; at < (size_t)work->faults * g; at += g) {
        double sharpness =
            fmax(cblas_ddot(g, work->forms + at, 1, work->weighed + at, 1), 0) + 1 / FAULT_NS2;
        double gain = 0.5 * (pow(cblas_ddot(g, work->forms + at, 1, pull, 1), 2) / sharpness -
                             log(FAULT_NS2 * sharpness));
        if (gain > best_gain) {
            best = at;
            best_gain = gain;
            best_sharpness = sharpness;
        }
    }
    if (best_gain <= log_odds)
        return false;
    const double *form = work->forms + best;
    cblas_dger(CblasRowMajor, g, g, FAULT_NS2, form, 1, form, 1, work->chosen, g);
    cblas_dcopy(g, work->weighed + best, 1, scratch, 1);
    cblas_daxpy(g, -cblas_ddot(g, form, 1, pull, 1) / best_sharpness, scratch, 1, pull, 1);
    for (size_t at = 0; at < (size_t)work->faults * g; at += g)
        cblas_daxpy(g, -cblas_ddot(g, work->forms + at, 1, scratch, 1) / best_sharpness, scratch, 1,
                    work->weighed + at, 1);
    return true;
}

static void choose_faults(search *work, double *scratch)
{
    int g = work->gathers;
    if (work->faults == 0)
        return;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, work->faults, g, g, 1, work->forms, g,
                work->precision, g, 0, work->weighed, g);
    int count = 0;
    while (count < MOST_FAULTS &&
           choose_fault(work, count ? NEXT_LOG_ODDS : FIRST_LOG_ODDS, scratch))
        count++;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, g, g, 1, work->chosen, g,
                work->precision + (size_t)g * g, 1, 0, scratch, 1);
    for (int i = 0; i < g; i++)
        work->chosen[i * g + i] += pow(SLACK * scratch[i], 2);
}

static void adopt(const search *work, problem *task)
{
    size_t g = work->gathers;
    size_t first = task->state.first[TERM_GATHER];
    for (size_t i = 0; i < g * g; i++) {
        float *prior = &task->state.covariance[(first + i / g) * task->state.size + first + i % g];
        *prior = (float)work->chosen[i];
        work->chosen[i] = *prior - work->old[i];
    }
    for (size_t row = 0; row < task->model.size; row++) {
        const double *left = work->chosen + work->gather_of[row][LEFT] * g;
        const double *right = work->chosen + work->gather_of[row][RIGHT] * g;
        for (size_t other = 0; other <= row; other++) {
            const int *to = work->gather_of[other];
            task->model.fixed[row * task->model.size + other] +=
                (float)(left[to[LEFT]] + left[to[RIGHT]] + right[to[LEFT]] + right[to[RIGHT]]);
        }
    }
}

bool clock_examine(problem *task, error *err)
{
    size_t g = task->state.first[TERM_GATHER + 1] - task->state.first[TERM_GATHER];
    search work = {.gathers = (int)g};
    work.gather_of = arena_alloc(&work.heap, task->data.count, sizeof *work.gather_of);
    work.precision = ARENA_NEW(&work.heap, double, (g + 1) * g);
    work.forms = ARENA_NEW(&work.heap, double, FORMS *g *g);
    work.weighed = ARENA_NEW(&work.heap, double, FORMS *g *g);
    work.old = ARENA_NEW(&work.heap, double, g *g);
    work.chosen = ARENA_NEW(&work.heap, double, g *g);
    double *scratch = ARENA_NEW(&work.heap, double, g);
    bool done = !work.heap.failed || FAIL_MEMORY(err);
    if (done) {
        project(&work, task);
        done = forget(&work, err);
    }
    if (done) {
        list_faults(&work, task);
        choose_faults(&work, scratch);
        adopt(&work, task);
    }
    arena_free(&work.heap);
    return done;
}

static double depth_of(const problem *task, const term *gather)
{
    int side = gather->index[0];
    for (const stack *ray = task->data.all; ray < task->data.all + task->data.count; ray++) {
        term own = term_of_gather(ray, side);
        if (term_compare(&own, gather) == 0)
            return ray->depth_m[side];
    }
    return NAN;
}

size_t clock_report(const problem *task)
{
    const belief *state = &task->state;
    size_t worst = state->first[TERM_GATHER];
    for (size_t i = worst; i < state->first[TERM_GATHER + 1]; i++)
        if (fabs(state->mean[i]) > fabs(state->mean[worst]))
            worst = i;
    if (fabs(state->mean[worst]) < WARN_NS)
        return worst;

    /* The gathers around the worst, as far as they are off in the same direction. */
    double sign = copysign(1, state->mean[worst]);
    const term *names = state->names;
    const double *mean = state->mean + state->nodes;
    size_t first = worst - state->nodes;
    size_t last = first;
    while (same_sweep(&names[first - 1], &names[first]) && sign * mean[first - 1] >= WARN_NS / 2)
        first--;
    while (same_sweep(&names[last + 1], &names[last]) && sign * mean[last + 1] >= WARN_NS / 2)
        last++;
    double top_m = depth_of(task, &names[first]);
    double bottom_m = depth_of(task, &names[last]);
    notes_add(&task->output->warnings,
              "the clock ran away: time zero drifts by up to %+.1f ns in the gathers from %.2f to "
              "%.2f m deep, which is corrected",
              state->mean[worst], top_m, bottom_m);
    return worst;
}
