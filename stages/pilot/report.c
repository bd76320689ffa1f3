#include "pilot/report.h"

#include "pilot/batches.h"

#include <gsl/gsl_statistics_float.h>
#include <stdio.h>

enum { PREDICTING_MEMBERS = 64, BASELINE_MEMBERS = 512, SHARE = 16 };

static void add_parameter(const pilot_problem *task, size_t index, parameter_stage stage,
                          distribution value)
{
    const grid *nodes = &task->nodes;
    parameter *row = &task->output->parameters[task->output->parameter_count++];
    *row = (parameter){.name = "range_m", .stage = stage, .value = value};
    if (index == task->pilots)
        return;
    int column = task->pilot_node[index] / nodes->nz;
    snprintf(row->name, sizeof row->name, "eps_x%.2f_z%.2f", nodes->left_m + column * nodes->step_m,
             nodes->top_m + task->pilot_node[index] % nodes->nz * nodes->step_m);
}

static bool list_parameters(const pilot_problem *task, const pilot_findings *found, error *err)
{
    task->output->parameters = ARENA_NEW(&task->output->heap, parameter, 3 * (task->pilots + 1));
    if (!task->output->parameters)
        return FAIL_MEMORY(err);
    for (size_t i = 0; i <= task->pilots; i++) {
        add_parameter(task, i, STAGE_PRIOR, density_describe(&task->prior[i]));
        if (task->past)
            add_parameter(task, i, STAGE_MEMORY,
                          found->memory ? found->memory[i] : density_describe(&task->start[i]));
        add_parameter(task, i, STAGE_POSTERIOR, found->posterior[i]);
    }
    return true;
}

/* The mean of the rows of values[count][width]. NULL when memory ran out. */
static float *mean_row(const float *values, size_t count, size_t width, arena *heap)
{
    float *mean = ARENA_NEW(heap, float, width);
    for (size_t column = 0; mean && column < width; column++) {
        double sum = 0;
        for (size_t row = 0; row < count; row++)
            sum += values[row * width + column];
        mean[column] = (float)(sum / (double)count);
    }
    return mean;
}

/* time_ns[pick] becomes the mean time through the first `count` grounds, with their delays. */
static bool mean_times(pilot_problem *task, eikonal *const *solvers, size_t count,
                       const float *slowness_ns_m, const float *delay_ns, float *time_ns,
                       error *err)
{
    const survey *picks = task->input->picks;
    arena heap = {0};
    batch_traces job = {solvers, grid_nodes(&task->nodes), picks->count, slowness_ns_m,
                        ARENA_NEW(&heap, float, (count * picks->count))};
    const float *mean_delay_ns = mean_row(delay_ns, count, task->delays.knots, &heap);
    bool ok = heap.failed
                  ? FAIL_MEMORY(err)
                  : batches_run(task->input, (batch_loop){"predicting picks", 0.98, count, SHARE},
                                batches_trace, &job, err);
    for (size_t i = 0; ok && i < picks->count; i++)
        time_ns[i] = (float)(gsl_stats_float_mean(job.time_ns + i, picks->count, count) +
                             delay_of(&task->delays, mean_delay_ns, &picks->picks[i]));
    arena_free(&heap);
    task->output->figures.forward_solves += (long)count;
    return ok;
}

static bool predict(pilot_problem *task, eikonal *const *solvers, const float *delay_ns, error *err)
{
    method_output *output = task->output;
    const survey *picks = task->input->picks;
    size_t count = (size_t)fmin((double)output->ground.members, PREDICTING_MEMBERS);
    if (!mean_times(task, solvers, count, output->ground.slowness_ns_m, delay_ns,
                    output->predicted_ns, err))
        return false;
    double squares = 0;
    for (size_t i = 0; i < picks->count; i++) {
        output->figures.picks_rejected += !output->kept[i];
        squares += output->kept[i] ? pow(picks->picks[i].time_ns - output->predicted_ns[i], 2) : 0;
    }
    output->figures.rms_ns =
        sqrt(squares / (double)(picks->count - output->figures.picks_rejected));
    if (output->errors.noise_ns == 0)
        output->errors.noise_ns = fmax(output->figures.rms_ns, task->input->errors->noise_floor_ns);
    return true;
}

static bool record_baseline(pilot_problem *task, eikonal *const *solvers, const float *delay_ns,
                            baseline_record *base, error *err)
{
    const method_output *output = task->output;
    const survey *picks = task->input->picks;
    pair_residual *residual = ARENA_NEW(&task->heap, pair_residual, picks->count);
    float *time_ns = ARENA_NEW(&task->heap, float, picks->count);
    *base = (baseline_record){
        .members = (size_t)fmin((double)output->ground.members, BASELINE_MEMBERS),
        .knots = task->delays.knots,
        .slowness_ns_m = output->ground.slowness_ns_m,
        .delay_ns = delay_ns,
        .residual = residual,
        .noise_ns = output->errors.noise_ns,
    };
    const float *ground =
        mean_row(base->slowness_ns_m, base->members, grid_nodes(&task->nodes), &task->heap);
    const float *delays = mean_row(delay_ns, base->members, base->knots, &task->heap);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    if (!mean_times(task, solvers, 1, ground, delays, time_ns, err))
        return false;
    for (size_t i = 0; i < picks->count; i++)
        if (output->kept[i]) {
            pair_ends(&picks->picks[i], residual[base->pairs].end_m);
            residual[base->pairs++].time_ns = (float)(picks->picks[i].time_ns - time_ns[i]);
        }
    return true;
}

static void measure_change(const ensemble *ground, float *mean, float *sd)
{
    size_t nodes = grid_nodes(&ground->nodes);
    for (size_t node = 0; node < nodes; node++) {
        double sum = 0;
        double squares = 0;
        for (size_t member = 0; member < ground->members; member++) {
            size_t at = member * nodes + node;
            double change = ground->slowness_ns_m[at] - ground->baseline_ns_m[at];
            sum += ground->weight[member] * change;
            squares += ground->weight[member] * change * change;
        }
        mean[node] = (float)sum;
        sd[node] = (float)sqrt(fmax(squares - sum * sum, 0));
    }
}

static bool remember(pilot_problem *task, eikonal *const *solvers, const pilot_findings *found,
                     error *err)
{
    float *change = ARENA_NEW(&task->heap, float, grid_nodes(&task->nodes));
    float *change_sd = ARENA_NEW(&task->heap, float, grid_nodes(&task->nodes));
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    pilot_record record = {.parameters = task->pilots + 1,
                           .posterior = found->posterior,
                           .sirt_ns_m = task->output->sirt_ns_m,
                           .sirt_range_m = task->sirt_range_m,
                           .change_ns_m = change,
                           .change_sd_ns_m = change_sd};
    if (task->past) {
        record.epoch = task->past->epoch + 1;
        record.baseline = task->past->baseline;
        measure_change(&task->output->ground, change, change_sd);
    } else if (!record_baseline(task, solvers, found->delay_ns, &record.baseline, err)) {
        return false;
    }
    return record_store(&record, &task->nodes, &task->output->memory, err);
}

bool pilot_report(pilot_problem *task, const pilot_findings *found, error *err)
{
    method_output *output = task->output;
    size_t members = output->ground.members;
    pilot_findings whole = *found;
    if (!whole.delay_ns)
        whole.delay_ns = ARENA_NEW(&task->heap, float, (members * task->delays.knots));
    if (!whole.delay_ns ||
        !delays_publish(&task->delays, whole.delay_ns, members, &output->heap, &output->errors))
        return FAIL_MEMORY(err);
    const survey *picks = task->input->picks;
    eikonal **solvers = pilot_solvers(task, picks->picks, picks->count, err);
    bool ok = solvers && list_parameters(task, &whole, err) &&
              predict(task, solvers, whole.delay_ns, err) && remember(task, solvers, &whole, err);
    pilot_solvers_free(solvers);
    return ok;
}
