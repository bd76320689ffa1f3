#include "field/findings.h"

#include "field/clock.h"

#include <gsl/gsl_cdf.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

enum { MOST_PARAMETERS = 2 * EVIDENCE_MOST_PARTS + 8, QUANTILES = 1000 };

static void measure_fit(const problem *task)
{
    const survey *picks = task->input->picks;
    method_output *output = task->output;
    diagnostics *figures = &output->figures;
    double misfit = 0;
    double noise = 0;
    size_t kept = 0;
    for (size_t i = 0; i < picks->count; i++) {
        if (!output->kept[i])
            continue;
        misfit += pow(picks->picks[i].time_ns - output->predicted_ns[i], 2);
        noise += problem_noise(task, i);
        kept++;
    }
    figures->picks_rejected = picks->count - kept;
    figures->rms_ns = sqrt(misfit / (double)kept);
    figures->noise_ns = sqrt(noise / (double)kept);
    figures->time_zero_ns =
        task->state.mean[task->state.first[TERM_TIME_ZERO]] + clock_common_ns(task);
    output->errors.noise_ns = sqrt(noise / (double)kept + task->history.pair_scatter);
}

static bool add_parameter(method_output *output, const char *name, const char *suffix,
                          parameter_stage stage, const float *values, size_t count, error *err)
{
    parameter *next = &output->parameters[output->parameter_count++];
    snprintf(next->name, sizeof next->name, "%s%s", name, suffix);
    next->stage = stage;
    return distribution_of(values, NULL, count, &next->value, err);
}

static double normal_quantile(int k)
{
    return gsl_cdf_ugaussian_Pinv((k + 0.5) / QUANTILES);
}

/* The sd of one part: its hyperprior, and a log-normal with its variance's posterior moments. */
static bool add_sd(const problem *task, const posterior *law, const evidence_part *part,
                   const char *name, const char *suffix, error *err)
{
    double log_variance =
        log1p(pow(law->variance_sd[part - task->model.parts] / part->variance, 2));
    float prior[QUANTILES];
    float found[QUANTILES];
    for (int k = 0; k < QUANTILES; k++) {
        double z = normal_quantile(k);
        prior[k] = (float)fmin(part->prior.median * exp(part->prior.spread * z), part->prior.most);
        found[k] = (float)sqrt(part->variance * exp(sqrt(log_variance) * z - log_variance / 2));
    }
    return add_parameter(task->output, name, suffix, STAGE_PRIOR, prior, QUANTILES, err) &&
           add_parameter(task->output, name, suffix, STAGE_POSTERIOR, found, QUANTILES, err);
}

static bool add_sds(const problem *task, const posterior *law, error *err)
{
    for (size_t k = 0; k < task->ground.count; k++)
        if (!add_sd(task, law, &task->model.parts[k], task->ground.kinds[k]->name, "", err))
            return false;
    for (int kind = 0; kind < TERM_KINDS; kind++)
        if (task->terms[kind] &&
            !add_sd(task, law, task->terms[kind], term_families[kind].name, "_sd_ns", err))
            return false;
    return add_sd(task, law, task->bending.part, "bending", "_factor", err) &&
           add_sd(task, law, task->noise, "unstated_noise", "_sd_ns", err);
}

static bool add_term_prior(const problem *task, int kind, error *err)
{
    const term_family *family = &term_families[kind];
    float values[QUANTILES];
    for (int k = 0; k < QUANTILES; k++)
        values[k] =
            (float)(family->mean_ns + sqrt(task->history.term_variance[kind]) * normal_quantile(k));
    return add_parameter(task->output, family->name, "_ns", STAGE_PRIOR, values, QUANTILES, err);
}

static bool add_term(const problem *task, const char *name, const float *first, size_t stride,
                     size_t count, error *err)
{
    float *values = calloc(count, sizeof *values);
    if (!values)
        return FAIL_MEMORY(err);
    for (size_t draw = 0; draw < count; draw++)
        values[draw] = first[draw * stride];
    bool done = add_parameter(task->output, name, "_ns", STAGE_POSTERIOR, values, count, err);
    free(values);
    return done;
}

bool findings_publish(const problem *task, const posterior *law, const float *draws, size_t count,
                      error *err)
{
    method_output *output = task->output;
    output->parameters = ARENA_NEW(&output->heap, parameter, MOST_PARAMETERS);
    if (!output->parameters)
        return FAIL_MEMORY(err);
    measure_fit(task);
    const int named[] = {TERM_TIME_ZERO, TERM_STEEP, TERM_AIR};
    for (int k = 0; k < (task->history.air ? 3 : 2); k++)
        if (!add_term_prior(task, named[k], err) ||
            !add_term(task, term_families[named[k]].name, draws + task->state.first[named[k]],
                      law->size, count, err))
            return false;
    return add_term(task, "clock_drift", draws + clock_report(task), law->size, count, err) &&
           add_sds(task, law, err);
}
