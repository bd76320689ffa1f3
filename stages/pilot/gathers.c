#include "pilot/gathers.h"

#include "prior/faults.h"

#include <cblas.h>
#include <lapacke.h>

static const double WARN_NS = 1;
/* On the evidence at the baseline, where the antennas' lasting shifts do not cancel. */
static const double BASELINE_DOUBT = 4;
static const double FREE_NS = 3;
static const double FAULT_REACH_M = 1.5; /* a clock runs away slowly at first */

typedef struct {
    const pilot_linear *model;
    const double *inverse, *pull;
    fault_search *search;
    double *spread; /* [gather][pick]: the inverse's upper triangle times the gather's pattern */
} projection;

static const double *pattern_of(const pilot_linear *model, size_t gather)
{
    return model->mode_ns + (model->modes.first_gather + gather) * model->count;
}

/* Half of each entry of the precision: the lower triangle gives the transpose. */
static void project_gather(void *context, size_t gather, int worker)
{
    (void)worker;
    const projection *job = context;
    size_t count = job->model->count;
    size_t gathers = (size_t)job->search->gathers;
    const double *pattern = pattern_of(job->model, gather);
    double *spread = job->spread + gather * count;
    for (size_t i = 0; i < count; i++)
        if (pattern[i] != 0) {
            const double *diagonal = job->inverse + i * count + i;
            cblas_daxpy((int)(count - i), pattern[i], diagonal, 1, spread + i, 1);
            spread[i] -= pattern[i] * *diagonal / 2;
        }
    cblas_dgemv(CblasRowMajor, CblasNoTrans, (int)gathers, (int)count, 1, pattern_of(job->model, 0),
                (int)count, spread, 1, 0, job->search->precision + gather * gathers, 1);
    job->search->precision[gathers * gathers + gather] =
        cblas_ddot((int)count, pattern, 1, job->pull, 1);
}

/* Takes the room made for the last faults out of the covariance, by Woodbury's identity. */
static bool forget_faults(const delay_modes *modes, fault_search *search, double *system,
                          int *pivots)
{
    int size = search->gathers;
    double *precision = search->precision;
    for (int j = 0; j < size; j++)
        for (int i = 0; i <= j; i++)
            precision[j * size + i] = precision[i * size + j] =
                precision[j * size + i] + precision[i * size + j];
    for (int j = 0; j < size; j++) {
        double room_ns2 =
            pow(modes->sd_ns[modes->first_gather + (size_t)j], 2) - pow(modes->gather_sd_ns, 2);
        for (int i = 0; i < size; i++)
            system[j * size + i] = (i == j) - precision[j * size + i] * room_ns2;
    }
    return LAPACKE_dgesv_work(LAPACK_COL_MAJOR, size, size + 1, system, size, pivots, precision,
                              size) == 0;
}

static bool near_fault(const delay_modes *modes, const gather *own)
{
    for (size_t mode = modes->first_gather; mode < modes->count; mode++) {
        const gather *other = &modes->gathers[mode];
        if (other->faulty && other->side == own->side &&
            fabs(other->depth_m - own->depth_m) <= FAULT_REACH_M)
            return true;
    }
    return false;
}

static void choose_faults(pilot_linear *model, fault_search *search)
{
    delay_modes *modes = &model->modes;
    gather *gathers = modes->gathers + modes->first_gather;
    int size = search->gathers;
    for (int first = 0, end = 1; end <= size; end++)
        if (end == size || gathers[end].side != gathers[first].side) {
            faults_list(search, first, end - first, model->count);
            first = end;
        }
    faults_choose(search);
    for (int k = 0; k < size; k++)
        gathers[k].faulty = fabs(search->size_ns[k]) >= WARN_NS;
    for (int k = 0; k < size; k++)
        modes->sd_ns[modes->first_gather + (size_t)k] =
            fmax(sqrt(pow(modes->gather_sd_ns, 2) + search->chosen[k * size + k]),
                 near_fault(modes, &gathers[k]) ? FREE_NS : 0);
}

bool gathers_refit(pilot_linear *model, const double *inverse, const double *pull,
                   double noise_growth, error *err)
{
    size_t gathers = model->modes.count - model->modes.first_gather;
    if (gathers == 0)
        return true;
    arena heap = {0};
    fault_search search = faults_start((int)gathers, &heap);
    projection job = {model, inverse, pull, &search,
                      ARENA_NEW(&heap, double, (gathers * model->count))};
    double *system = ARENA_NEW(&heap, double, (gathers * gathers));
    int *pivots = ARENA_NEW(&heap, int, gathers);
    bool done = !heap.failed || FAIL_MEMORY(err);
    if (done) {
        pool_run(model->task->input->threads, gathers, project_gather, &job);
        done = forget_faults(&model->modes, &search, system, pivots) ||
               FAIL(err, ERROR_NUMERIC, "the time zeros of the gathers cannot be told apart");
    }
    if (done) {
        double doubt = fmax(noise_growth, 1) * (model->task->past ? 1 : BASELINE_DOUBT);
        cblas_dscal((int)((gathers + 1) * gathers), 1 / doubt, search.precision, 1);
        choose_faults(model, &search);
    }
    arena_free(&heap);
    return done;
}

bool gathers_any_faulty(const pilot_linear *model)
{
    for (size_t mode = model->modes.first_gather; mode < model->modes.count; mode++)
        if (model->modes.gathers[mode].faulty)
            return true;
    return false;
}

void gathers_warn(const pilot_linear *model)
{
    const delay_modes *modes = &model->modes;
    double top_m = INFINITY;
    double bottom_m = -INFINITY;
    for (size_t mode = modes->first_gather; mode < modes->count; mode++)
        if (modes->gathers[mode].faulty) {
            top_m = fmin(top_m, modes->gathers[mode].depth_m);
            bottom_m = fmax(bottom_m, modes->gathers[mode].depth_m);
        }
    if (top_m <= bottom_m)
        notes_add(&model->task->output->warnings,
                  "time zero drifts in gathers between %.2f and %.2f m deep: those near them were "
                  "each given their own",
                  top_m, bottom_m);
}
