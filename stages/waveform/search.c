#include "waveform/search.h"

#include "core/random.h"
#include "sample/sobol.h"
#include "waveform/surrogate.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { SPREAD = 48, GUIDED = 48, SCREENED = 2048, STARTS = 20, RIVALS = 768, RIVAL_STARTS = 20 };
enum { ENVELOPE_STEPS = 5, WAVEFORM_STEPS = 10, FINAL_STEPS = 25 };
static const double SAME_LAYER = 0.04, SAME_PATH = 0.015; /* of a coordinate */

_Static_assert((int)MOST_VALUES <= (int)SURROGATE_MOST_SIZE, "room for every unknown");

typedef struct {
    const sounding *task;
    trial_fit *fits;
    const sobol *sequence;
    const double *leader; /* whose antenna and echo time are kept, or NULL */
    int envelope_steps, waveform_steps;
} batch;

/* The layers and the frequency are searched; the rest matter less, or follow from the alignment. */
static size_t searched_size(const unknowns *space)
{
    size_t size = 1;
    for (size_t i = 0; i < space->size; i++)
        size += space->value_at[i] >= ANTENNA_VALUES;
    return size;
}

/* Low conductivities get more of the trials: an echo that is damped away cannot be found. */
static void values_at(const unknowns *space, const double *shares, double *values)
{
    for (size_t i = 0; i < space->values; i++) {
        const unknown *one = &space->of[i];
        double share = i == RELAXATION_NS ? 0.25 : 0.5;
        if (i == LOG_FREQUENCY)
            share = 0.15 + 0.7 * *shares++;
        if (i >= ANTENNA_VALUES && one->upper > one->lower)
            share = pow(*shares++, layer_part(i) == LAYER_CONDUCTIVITY ? 1.5 : 1);
        values[i] = unknown_quantile(one, share);
    }
}

static double aligned_cost(void *context, const double *shares)
{
    const sounding *task = ((const batch *)context)->task;
    double values[MOST_VALUES];
    values_at(&task->space, shares, values);
    return sounding_aligned_misfit(task, values);
}

static void align(const sounding *task, double *values, trial_fit *fit)
{
    fit->cost = fmin(sounding_aligned_misfit(task, values), INFINITY);
    fit->solves = 1;
    unknowns_point(&task->space, values, fit->point);
}

static void screen(void *context, size_t item, int worker)
{
    (void)worker;
    const batch *work = context;
    const unknowns *space = &work->task->space;
    trial_fit *fit = &work->fits[item];
    double shares[MOST_VALUES], values[MOST_VALUES];
    sobol_point(work->sequence, (uint32_t)item, shares);
    values_at(space, shares, values);
    if (work->leader) {
        unknowns_point(space, values, fit->point);
        for (size_t i = 0; i < space->size; i++)
            if (i == space->path_at || space->value_at[i] < ANTENNA_VALUES)
                fit->point[i] = work->leader[i];
        unknowns_confine(space, fit->point);
        unknowns_values(space, fit->point, values);
    }
    align(work->task, values, fit);
}

static void improve(void *context, size_t item, int worker)
{
    (void)worker;
    const batch *work = context;
    if (work->envelope_steps > 0 && (!work->leader || item % 2))
        descend(work->task, sounding_envelope_residuals, work->envelope_steps, &work->fits[item]);
    descend(work->task, sounding_waveform_residuals, work->waveform_steps, &work->fits[item]);
}

static int by_cost(const void *first, const void *second)
{
    const trial_fit *a = first, *b = second;
    return (a->cost > b->cost) - (a->cost < b->cost);
}

/* Fits differ if their layers' indices or thicknesses do. The trace fixes the rest too loosely. */
static bool are_alike(const unknowns *space, const trial_fit *first, const trial_fit *second)
{
    for (size_t i = 0; i < space->size; i++)
        if (layer_part(space->value_at[i]) != LAYER_CONDUCTIVITY &&
            space->value_at[i] >= ANTENNA_VALUES &&
            fabs(first->point[i] - second->point[i]) >=
                (i == space->path_at ? SAME_PATH : SAME_LAYER))
            return false;
    return true;
}

static bool is_among(const unknowns *space, const trial_fit *fit, const trial_fit *others,
                     size_t count)
{
    for (const trial_fit *other = others; other < others + count; other++)
        if (are_alike(space, fit, other))
            return true;
    return false;
}

/* Moves the best of the fits that differ to the front, and returns how many those are. */
static size_t keep_best(const sounding *task, trial_fit *fits, size_t count, size_t most,
                        shortlist *found)
{
    for (size_t i = 0; i < count; i++) {
        found->solves += fits[i].solves;
        fits[i].solves = 0;
    }
    qsort(fits, count, sizeof *fits, by_cost);
    size_t kept = 0;
    for (size_t i = 0; i < count && kept < most; i++)
        if (!is_among(&task->space, &fits[i], fits, kept))
            fits[kept++] = fits[i];
    return kept;
}

/* Improves the first `count` fits and the list's own, and lists the best. */
static void improve_all(batch *work, size_t count, pool *threads, shortlist *found)
{
    pool_run(threads, count, improve, work);
    batch known = {work->task, work->fits + count, .waveform_steps = FINAL_STEPS};
    memcpy(known.fits, found->fits, found->count * sizeof *known.fits);
    pool_run(threads, found->count, improve, &known);
    found->count = keep_best(work->task, work->fits, count + found->count, SEARCH_KEPT, found);
    memcpy(found->fits, work->fits, found->count * sizeof *found->fits);
}

static bool optimise(batch *work, uint64_t seed, trial_fit *fit, shortlist *found, error *err)
{
    const unknowns *space = &work->task->space;
    const surrogate_task task = {searched_size(space), aligned_cost, work, SPREAD, GUIDED, seed};
    double shares[MOST_VALUES], values[MOST_VALUES];
    if (!surrogate_minimise(&task, shares, err))
        return false;
    values_at(space, shares, values);
    align(work->task, values, fit);
    found->envelope_misfit = fit->cost;
    found->solves += SPREAD + GUIDED;
    return true;
}

/* More layers have more ways to fit, and get more trials. */
static bool search(const sounding *task, const double *leader, uint64_t seed, pool *threads,
                   shortlist *found, error *err)
{
    size_t effort = task->space.layers;
    size_t screened = (leader ? RIVALS : SCREENED) * effort / 2;
    size_t starts = (leader ? RIVAL_STARTS : STARTS) * effort / 2;
    sobol *sequence =
        sobol_new((int)searched_size(&task->space), true, random_derive(seed, 1), err);
    trial_fit *fits = calloc(screened, sizeof *fits);
    batch work = {task, fits, sequence, leader, ENVELOPE_STEPS, WAVEFORM_STEPS};
    bool done = sequence && (fits || FAIL_MEMORY(err));
    if (done) {
        pool_run(threads, screened, screen, &work);
        starts = keep_best(task, fits, screened, starts, found);
        done = leader || optimise(&work, seed, &fits[starts++], found, err);
    }
    if (done)
        improve_all(&work, starts, threads, found);
    free(fits);
    sobol_free(sequence);
    return done && (isfinite(found->fits[0].cost) ||
                    FAIL(err, ERROR_NUMERIC, "no ground within the limits gives a finite trace"));
}

bool search_widely(const sounding *task, uint64_t seed, pool *threads, shortlist *found, error *err)
{
    return search(task, NULL, seed, threads, found, err);
}

bool search_rivals(const sounding *task, uint64_t seed, pool *threads, shortlist *found, error *err)
{
    const trial_fit leader = found->fits[0];
    return search(task, leader.point, random_derive(seed, 2), threads, found, err);
}

bool search_settle(sounding *task, pool *threads, shortlist *found, error *err)
{
    if (!sounding_learn(task, found->fits[0].point, err))
        return false;
    trial_fit fits[SEARCH_KEPT];
    batch work = {.task = task, .fits = fits};
    improve_all(&work, 0, threads, found);
    return true;
}
