#include "pilot/published.h"

#include "core/random.h"
#include "pilot/report.h"
#include "sample/sobol.h"
#include "sample/weights.h"
#include "sample/welford.h"

#include <gsl/gsl_statistics_double.h>

enum { RANGES = 48 }; /* for which the kriging weights are tabulated, in equal ratios */

typedef struct {
    pilot_problem *task;
    size_t samples;
    sobol *sequence;
    sgs_kriging *kriging; /* [range][step] */
    pick *picks;          /* those kept */
    size_t count;
    eikonal **solvers;
    double *point; /* [worker][parameter] */
    float *field;  /* [worker][node] */
    double *weight;
    size_t *chosen; /* the sample behind each member */
} sampler;

static double range_ratio(const pilot_problem *task)
{
    return pow(task->most_range_m / task->least_range_m, 1.0 / (RANGES - 1));
}

static void krige(void *context, size_t range, int worker)
{
    (void)worker;
    const sampler *work = context;
    const pilot_problem *task = work->task;
    sgs_krige(&task->path, task->least_range_m * pow(range_ratio(task), (double)range), 1,
              work->kriging + range * task->path.steps, NULL);
}

static const double *draw_parameters(const sampler *work, size_t sample, int worker)
{
    const pilot_problem *task = work->task;
    double *point = work->point + (size_t)worker * (task->pilots + 1);
    sobol_point(work->sequence, (uint32_t)sample, point);
    for (size_t i = 0; i <= task->pilots; i++)
        point[i] = density_quantile(&task->start[i], point[i]);
    return point;
}

/* The simulation has the mean and sd of the sample's own pilot values. */
static void simulate(const sampler *work, size_t sample, int worker, float *slowness_ns_m)
{
    const pilot_problem *task = work->task;
    size_t nodes = grid_nodes(&task->nodes);
    const double *point = draw_parameters(work, sample, worker);
    double mean = gsl_stats_mean(point, 1, task->pilots);
    double sd = fmax(gsl_stats_sd_with_fixed_mean(point, 1, task->pilots, mean), 1e-6);
    random_stream stream = random_start(random_derive(task->seed, SEED_SIMULATION), sample);
    for (size_t node = 0; node < nodes; node++)
        slowness_ns_m[node] = (float)random_normal(&stream);
    for (size_t i = 0; i < task->pilots; i++)
        slowness_ns_m[task->pilot_node[i]] = (float)((point[i] - mean) / sd);
    long range = lround(log(point[task->pilots] / task->least_range_m) / log(range_ratio(task)));
    sgs_simulate(&task->path, work->kriging + (size_t)range * task->path.steps, slowness_ns_m);
    for (size_t node = 0; node < nodes; node++) {
        float eps = (float)mean + (float)sd * slowness_ns_m[node];
        slowness_ns_m[node] = sqrtf(eps > 1 ? eps : 1) * (float)(1 / LIGHT_M_PER_NS);
    }
}

static void residuals(void *context, size_t sample, int worker, float *residual)
{
    const sampler *work = context;
    float *field = work->field + (size_t)worker * grid_nodes(&work->task->nodes);
    simulate(work, sample, worker, field);
    eikonal_solve(work->solvers[worker], field, residual);
    for (size_t i = 0; i < work->count; i++)
        residual[i] = (float)work->picks[i].time_ns - residual[i];
}

static bool start(sampler *work, error *err)
{
    pilot_problem *task = work->task;
    const survey *picks = task->input->picks;
    size_t workers = (size_t)pool_size(task->input->threads);
    work->kriging = ARENA_NEW(&task->heap, sgs_kriging, (RANGES * task->path.steps));
    work->picks = ARENA_NEW(&task->heap, pick, picks->count);
    work->point = ARENA_NEW(&task->heap, double, (workers * (task->pilots + 1)));
    work->field = ARENA_NEW(&task->heap, float, (workers * grid_nodes(&task->nodes)));
    work->weight = ARENA_NEW(&task->heap, double, work->samples);
    work->chosen = ARENA_NEW(&task->heap, size_t, (size_t)task->options->members);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i < picks->count; i++)
        if (task->output->kept[i])
            work->picks[work->count++] = picks->picks[i];
    pool_run(task->input->threads, RANGES, krige, work);
    work->sequence =
        sobol_new((int)task->pilots + 1, true, random_derive(task->seed, SEED_SOBOL), err);
    work->solvers = work->sequence ? pilot_solvers(task, work->picks, work->count, err) : NULL;
    return work->solvers != NULL;
}

static bool weigh(sampler *work, error *err)
{
    const method_input *input = work->task->input;
    diagnostics *figures = &work->task->output->figures;
    welford_task job = {work->samples,  work->count,    residuals, work,
                        input->threads, input->watcher, 0.01,      0.97};
    if (!welford_weigh(&job, work->weight, &figures->forward_solves, err))
        return false;
    figures->ess = weights_from_logs(work->weight, work->samples, work->weight);
    figures->noise_ns = figures->time_zero_ns = NAN;
    return figures->ess > 0 || FAIL(err, ERROR_NUMERIC, "no sample has any weight");
}

static void make_member(void *context, size_t member, int worker)
{
    const sampler *work = context;
    const ensemble *ground = &work->task->output->ground;
    simulate(work, work->chosen[member], worker,
             ground->slowness_ns_m + member * grid_nodes(&ground->nodes));
}

/* From every sample that has any weight, one parameter at a time to bound the memory. */
static bool describe(const sampler *work, distribution *posterior, error *err)
{
    pilot_problem *task = work->task;
    size_t count = 0;
    for (size_t sample = 0; sample < work->samples; sample++)
        count += work->weight[sample] > 0;
    float *values = ARENA_NEW(&task->heap, float, count);
    double *weight = ARENA_NEW(&task->heap, double, count);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i <= task->pilots; i++) {
        size_t at = 0;
        for (size_t sample = 0; sample < work->samples; sample++)
            if (work->weight[sample] > 0) {
                sobol_point(work->sequence, (uint32_t)sample, work->point);
                values[at] = (float)density_quantile(&task->start[i], work->point[i]);
                weight[at++] = work->weight[sample];
            }
        if (!progress_report(task->input->watcher, "forming PDFs", 0.97, err) ||
            !distribution_of(values, weight, count, &posterior[i], err))
            return false;
        weights_kernel_pdf(values, weight, count, task->start[i].lower, task->start[i].upper,
                           &posterior[i]);
    }
    return true;
}

static bool finish(sampler *work, error *err)
{
    pilot_problem *task = work->task;
    distribution *posterior = ARENA_NEW(&task->heap, distribution, task->pilots + 1);
    if (!posterior)
        return FAIL_MEMORY(err);
    if (!pilot_ensemble(task, err) || !describe(work, posterior, err))
        return false;
    size_t members = task->output->ground.members;
    weights_resample(work->weight, work->samples, random_derive(task->seed, SEED_RESAMPLE), members,
                     work->chosen);
    pool_run(task->input->threads, members, make_member, work);
    return pilot_report(task, &(pilot_findings){.posterior = posterior}, err);
}

bool pilot_sample_as_published(pilot_problem *task, size_t samples, error *err)
{
    sampler work = {.task = task, .samples = samples};
    bool ok = start(&work, err) && weigh(&work, err) && finish(&work, err);
    pilot_solvers_free(work.solvers);
    sobol_free(work.sequence);
    return ok;
}
