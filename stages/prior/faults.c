#include "prior/faults.h"

#include <cblas.h>
#include <math.h>

enum { SPIKE, STEP_DOWN, STEP_UP, RAMP_DOWN, RAMP_UP, FORMS };
enum { MOST_FAULTS = 12, LEAST_RAYS_IN_GATHER = 4 };

static const double FAULT_NS2 = 9; /* the prior variance of a fault's full size */
static const double SLACK = 0.15;  /* how far a real fault may be from the chosen forms */

/* Against a fault of one form and place: in a sound clock, and in one that has a fault already. */
static const double FIRST_LOG_ODDS = 12;
static const double NEXT_LOG_ODDS = 4;

fault_search faults_start(int gathers, arena *heap)
{
    size_t count = (size_t)gathers;
    return (fault_search){.gathers = gathers,
                          .precision = ARENA_NEW(heap, double, ((count + 1) * count)),
                          .chosen = ARENA_NEW(heap, double, (count * count)),
                          .size_ns = ARENA_NEW(heap, double, count),
                          .forms = ARENA_NEW(heap, double, (FORMS * count * count)),
                          .weighed = ARENA_NEW(heap, double, (FORMS * count * count))};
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

void faults_list(fault_search *work, int first, int count, size_t rays)
{
    for (int k = 0; rays >= LEAST_RAYS_IN_GATHER * (size_t)count && k < FORMS * count; k++) {
        double *form = work->forms + (size_t)work->listed++ * work->gathers + first;
        for (int gather = 0; gather < count; gather++)
            form[gather] = form_value(k % FORMS, k / FORMS, gather, count);
    }
}

/* Adds the fault of greatest evidence, if that beats the odds against it. */
static bool choose_fault(fault_search *work, double log_odds, double *scratch)
{
    int g = work->gathers;
    double *pull = work->precision + (size_t)g * g;
    size_t best = 0;
    double best_gain = 0;
    double best_sharpness = 0;
    for (size_t at = 0; at < (size_t)work->listed * g; at += g) {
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
    for (size_t at = 0; at < (size_t)work->listed * g; at += g)
        cblas_daxpy(g, -cblas_ddot(g, work->forms + at, 1, scratch, 1) / best_sharpness, scratch, 1,
                    work->weighed + at, 1);
    return true;
}

int faults_choose(fault_search *work)
{
    int g = work->gathers;
    if (work->listed == 0)
        return 0;
    cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, work->listed, g, g, 1, work->forms, g,
                work->precision, g, 0, work->weighed, g);
    int count = 0;
    while (count < MOST_FAULTS &&
           choose_fault(work, count ? NEXT_LOG_ODDS : FIRST_LOG_ODDS, work->size_ns))
        count++;
    cblas_dgemv(CblasRowMajor, CblasNoTrans, g, g, 1, work->chosen, g,
                work->precision + (size_t)g * g, 1, 0, work->size_ns, 1);
    for (int i = 0; i < g; i++)
        work->chosen[i * g + i] += pow(SLACK * work->size_ns[i], 2);
    return count;
}
