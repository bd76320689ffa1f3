#include "pilot/gathers.h"

enum { OPEN_STEPS = 3 }; /* in which weak evidence keeps a gather free */
static const double OPEN_SDS = 1.5;
static const double FAULT_SDS = 4.5;
static const double LEAST_FAULT_NS = 1.5;
static const double FREE_NS = 3;
static const double FAULT_REACH_M = 2.5; /* a clock runs away slowly at first */

void gathers_free(pilot_linear *model)
{
    for (size_t mode = model->modes.first_gather; mode < model->modes.count; mode++)
        model->modes.sd_ns[mode] = FREE_NS;
}

/* The delay that the picks ask for, and its sd, if this gather alone were left free. */
static double ask(const pilot_linear *model, const double *inverse, const double *pull, size_t mode,
                  double *sd_ns)
{
    size_t count = model->count;
    const double *pattern = model->mode_ns + mode * count;
    double precision = 1e-12;
    double pulled = 0;
    for (size_t i = 0; i < count; i++) {
        pulled += pattern[i] * pull[i];
        for (size_t j = i; pattern[i] != 0 && j < count; j++)
            precision += (j == i ? 1 : 2) * pattern[i] * pattern[j] * inverse[i * count + j];
    }
    *sd_ns = sqrt(fmax(1 / precision - pow(model->modes.sd_ns[mode], 2), 0));
    return pulled / precision;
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

typedef struct {
    pilot_linear *model;
    const double *inverse, *pull;
    int step;
    double doubt;
} hearing;

static void judge_gather(void *context, size_t item, int worker)
{
    (void)worker;
    const hearing *job = context;
    delay_modes *modes = &job->model->modes;
    size_t mode = modes->first_gather + item;
    double sd_ns;
    double size_ns = fabs(ask(job->model, job->inverse, job->pull, mode, &sd_ns));
    gather *own = &modes->gathers[mode];
    own->faulty |= size_ns > fmax(FAULT_SDS * job->doubt * sd_ns, LEAST_FAULT_NS);
    bool open = size_ns > (job->step < OPEN_STEPS || own->faulty ? OPEN_SDS : FAULT_SDS) * sd_ns;
    modes->sd_ns[mode] = fmax(open ? size_ns : 0, modes->gather_sd_ns);
}

void gathers_refit(pilot_linear *model, const double *inverse, const double *pull, int step,
                   double noise_growth)
{
    delay_modes *modes = &model->modes;
    /* A verdict is final, and a noise that is still rising may have far to go. */
    pool_run(model->task->input->threads, modes->count - modes->first_gather, judge_gather,
             &(hearing){model, inverse, pull, step, fmax(noise_growth, 1)});
    for (size_t mode = modes->first_gather; mode < modes->count; mode++)
        if (near_fault(modes, &modes->gathers[mode]))
            modes->sd_ns[mode] = fmax(modes->sd_ns[mode], FREE_NS);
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
