/* The first term is the mean, and the others are the dimension-reduction variables. */
#include "series/matern.h"

#include "prior/circulant.h"

#include <cblas.h>
#include <gsl/gsl_statistics_float.h>

enum { SD, SCALE, ANGLE, RATIO, SHAPE, HYPERS };

/* After the baseline, in units of the memory's sd. */
static const double STEP_SD[2] = {0.7, 2}, STEP_MEAN_SD = 0.3;
static const double UNSEEN =
    0.01; /* a frequency that moves the picks by fewer sds guides nothing */

typedef struct {
    const pilot_linear *model;
    circulant *field;
    size_t variables, frequencies;
    double mean_unit;
    double least_term, most_term; /* the first's uniform prior, at the baseline */
    float *mean_slopes;           /* for each pick */
    float *spectra;               /* [frequency][pick] */
    float *least_amplitude;       /* for each frequency */
} matern_series;

static matern model_of(const double *hyper)
{
    return (matern){hyper[SD], hyper[SCALE], hyper[ANGLE], hyper[RATIO], hyper[SHAPE]};
}

static void shape(void *context, int worker, const double *hyper, float *form)
{
    const matern_series *self = context;
    matern model = model_of(hyper);
    circulant_spectrum(self->field, worker, &model, form);
}

static void sum(void *context, int worker, const float *form, const float *terms, float *values)
{
    const matern_series *self = context;
    circulant_simulate(self->field, worker, form, terms + 1, values);
    for (size_t node = 0; node < self->model->nodes; node++)
        values[node] += (float)self->mean_unit * terms[0];
}

static void project(void *context, int worker, const float *form, const float *values, float *terms)
{
    const matern_series *self = context;
    circulant_project(self->field, worker, form, values, terms + 1);
    terms[0] = (float)(self->mean_unit * (double)self->model->nodes *
                       gsl_stats_float_mean(values, 1, self->model->nodes));
}

static double log_prior(void *context, const float *terms, const float *values)
{
    (void)values;
    const matern_series *self = context;
    if (self->model->task->past)
        return log_standard_normal(terms, self->variables + 1);
    double excess = fmax(self->least_term - terms[0], terms[0] - self->most_term);
    return excess > 0 ? WALK_OUTSIDE * (1 + excess)
                      : log_standard_normal(terms + 1, self->variables);
}

static void study(void *context, int worker, size_t pick, const float *slopes)
{
    const matern_series *self = context;
    circulant_transform(self->field, worker, slopes, self->model->count, self->spectra + pick);
    self->mean_slopes[pick] = (float)self->mean_unit * self->spectra[pick];
}

static void studied(void *context)
{
    const matern_series *self = context;
    size_t count = self->model->count;
    for (size_t k = 0; k < self->frequencies; k++)
        self->least_amplitude[k] =
            (float)UNSEEN / cblas_snrm2((int)count, self->spectra + k * count, 1);
}

static void design(void *context, const float *form, float *slopes)
{
    const matern_series *self = context;
    size_t count = self->model->count;
    cblas_scopy((int)count, self->mean_slopes, 1, slopes, 1);
    circulant_reduce(self->field, form, self->least_amplitude, self->spectra, count,
                     slopes + count);
}

static hyperprior between(const char *name, const double bounds[2], bool logarithmic)
{
    return (hyperprior){name, bounds[0], bounds[1], logarithmic};
}

static void describe_step(const matern_options *options, matern_series *self, series_family *family)
{
    family->meaning = SERIES_STEP;
    family->priors[SD] = between("step_sd", STEP_SD, true);
    family->priors[SCALE] = between("step_scale_m", options->scale_m, true);
    family->priors[ANGLE] = between("step_angle_deg", options->angle_deg, false);
    family->priors[RATIO] = between("step_ratio", options->ratio, false);
    family->priors[SHAPE] = between("step_shape", options->shape, true);
    self->mean_unit = STEP_MEAN_SD;
}

/* The priors are of the kinds in the paper's Table 3. */
static void describe_ground(const matern_options *options, matern_series *self,
                            series_family *family)
{
    const double *mean = options->eps_mean;
    double fitted = eps_of(gsl_stats_float_mean(self->model->slowness_ns_m, 1, self->model->nodes));
    family->meaning = SERIES_EPS;
    family->flat_terms = 1;
    family->centre = fmin(fmax(fitted, mean[0]), mean[1]);
    family->skew = self->model->skew_m_ns * slowness_of(fitted) / (2 * fitted);
    family->priors[SD] = between("eps_sd", options->eps_sd, false);
    family->priors[SCALE] = between("scale_m", options->scale_m, true);
    family->priors[ANGLE] = between("angle_deg", options->angle_deg, false);
    family->priors[RATIO] = between("ratio", options->ratio, false);
    family->priors[SHAPE] = between("shape", options->shape, true);
    self->mean_unit = (mean[1] - mean[0]) / sqrt(12);
    self->least_term = series_skew(family, mean[0] - family->centre) / self->mean_unit;
    self->most_term = series_skew(family, mean[1] - family->centre) / self->mean_unit;
}

static bool add_mean(const chained_problem *problem, const matern_options *options,
                     const series_family *family, series_draws draws, error *err)
{
    float *first_term = draws.first_term;
    const matern_series *self = family->context;
    for (size_t member = 0; member < problem->task.output->ground.members; member++)
        first_term[member] =
            (float)(family->centre +
                    series_unskew(family, (float)self->mean_unit * first_term[member]));
    if (problem->task.past)
        return chained_add_parameter(problem, "step_mean", NULL, first_term, err);
    for (size_t member = 0; member < problem->task.output->ground.members; member++)
        first_term[member] =
            (float)eps_of(slowness_of(fmax(first_term[member], 1)) + draws.level_ns_m[member]);
    hyperprior uniform = between("eps_mean", options->eps_mean, false);
    density prior = hyperprior_density(&uniform);
    return chained_add_parameter(problem, uniform.name, &prior, first_term, err);
}

bool matern_sample(chained_problem *problem, const matern_options *options,
                   const series_options *moves, error *err)
{
    pilot_problem *task = &problem->task;
    size_t count = problem->model.count;
    matern_series self = {&problem->model, .frequencies = circulant_frequencies(&task->nodes)};
    self.variables = (size_t)fmin((double)options->variables, (double)self.frequencies);
    self.mean_slopes = ARENA_NEW(&task->heap, float, count);
    self.spectra = ARENA_NEW(&task->heap, float, (self.frequencies * count));
    self.least_amplitude = ARENA_NEW(&task->heap, float, self.frequencies);
    if (task->heap.failed)
        return FAIL_MEMORY(err);
    series_family family = {.terms = self.variables + 1,
                            .hypers = HYPERS,
                            .form_size = self.frequencies,
                            .context = &self,
                            .shape = shape,
                            .sum = sum,
                            .project = project,
                            .log_prior = log_prior,
                            .study = study,
                            .studied = studied,
                            .design = design};
    (task->past ? describe_step : describe_ground)(options, &self, &family);
    double medians[HYPERS];
    for (int k = 0; k < HYPERS; k++)
        medians[k] = hyperprior_value(&family.priors[k], 0);
    matern typical = model_of(medians);
    self.field =
        circulant_new(&task->nodes, self.variables, &typical, random_derive(task->seed, SEED_PATH),
                      pool_size(task->input->threads), err);
    series_draws draws;
    bool done = self.field && series_sample(problem, &family, moves, &draws, err) &&
                add_mean(problem, options, &family, draws, err);
    circulant_free(self.field);
    return done;
}
