#include "series/cosine.h"

#include "series/truncation.h"
#include "series/walls.h"

#include <gsl/gsl_statistics_float.h>
#include <string.h>

enum { USUAL_TERMS = 100, MOST_TERMS = 2000 };
static const double LAYERING = 2; /* the usual order resolves so much finer down than across */
/* The usual limits lie beyond the fitted ground's, by a share of its span and a little more. */
static const double LIMIT_MARGIN = 0.25, LEAST_LIMIT_MARGIN = 0.05;
/* The limits hold at every node, which leaves a sum of cosines about this many sds each way. */
static const double SDS_TO_LIMIT = 2.5;
static const double LAYERED_DAMPING = 10; /* enough that most starts keep to the constraint */

typedef struct {
    const pilot_linear *model;
    const cosine_options *options;
    patterns set;
    size_t terms;
    walls limits; /* at the baseline */
    float *unit;  /* the size of each pattern for a term of 1 */
    float *slopes;
    float **sizes, **scratch; /* for each worker */
} cosine_series;

static void sum(void *context, int worker, const float *form, const float *terms, float *values)
{
    (void)form;
    const cosine_series *self = context;
    for (size_t k = 0; k < self->terms; k++)
        self->sizes[worker][k] = self->unit[k] * terms[k];
    patterns_sum(&self->set, self->sizes[worker], self->scratch[worker], values);
}

static void project(void *context, int worker, const float *form, const float *values, float *terms)
{
    (void)form;
    const cosine_series *self = context;
    patterns_project(&self->set, values, self->scratch[worker], terms);
    for (size_t k = 0; k < self->terms; k++)
        terms[k] *= self->unit[k];
}

static double log_prior(void *context, const float *terms, const float *values)
{
    const cosine_series *self = context;
    if (self->model->task->past)
        return log_standard_normal(terms, self->terms);
    double excess = walls_excess(&self->limits, values);
    for (size_t k = 0; k < self->terms; k++)
        excess += fmax(fabsf(self->unit[k] * terms[k]) - self->limits.reach, 0);
    return excess > 0 ? WALK_OUTSIDE * (1 + excess) : 0;
}

static double clearance(void *context, const float *values, const float *rates, double span,
                        float *normal)
{
    const cosine_series *self = context;
    return walls_clearance(&self->limits, values, rates, span, normal);
}

static void study(void *context, int worker, size_t pick, const float *slopes)
{
    const cosine_series *self = context;
    float *terms = self->sizes[worker];
    project(context, worker, NULL, slopes, terms);
    for (size_t k = 0; k < self->terms; k++)
        self->slopes[k * self->model->count + pick] = terms[k];
}

static void design(void *context, const float *form, float *slopes)
{
    (void)form;
    const cosine_series *self = context;
    memcpy(slopes, self->slopes, self->terms * self->model->count * sizeof *slopes);
}

/* The step has the spectrum of the pilot points' variogram. The ground's is level, unless the
 * constraint holds down what varies across. */
static double relative_variance(const cosine_series *self, int column, int row)
{
    const patterns *set = &self->set;
    const pilot_linear *model = self->model;
    double across = M_PI * column / (set->nodes.nx * set->nodes.step_m);
    double down = M_PI * row / (set->nodes.nz * set->nodes.step_m);
    if (model->task->past) {
        double lag = model->range_m / 3 * hypot(across, down / model->task->path.anisotropy);
        return pow(1 + lag * lag, -1.5) / cosine_mean_square(column, row);
    }
    double finest = M_PI * set->rows / (set->nodes.nz * set->nodes.step_m);
    double anisotropy = isnan(self->options->anisotropy) ? 0 : self->options->anisotropy;
    return 1 / (1 + LAYERED_DAMPING * anisotropy * pow(across / finest, 2));
}

static void choose_units(cosine_series *self)
{
    bool step = self->model->task->past;
    double total = 0;
    for (size_t k = 0; k < self->terms; k++) {
        int column = (int)k / self->set.rows;
        int row = (int)k % self->set.rows;
        self->unit[k] = (float)sqrt(relative_variance(self, column, row));
        total += pow(self->unit[k], 2) * cosine_mean_square(column, row);
    }
    for (size_t k = 0; k < self->terms; k++)
        if (self->options->basis == PATTERNS_GRID)
            self->unit[k] = step ? 1 : (float)(self->limits.reach / sqrt(3));
        else
            self->unit[k] *= (float)((step ? 1 : self->limits.reach / SDS_TO_LIMIT) / sqrt(total));
}

static void choose_limits(cosine_series *self, series_family *family)
{
    const pilot_linear *model = self->model;
    const double *limits = self->options->eps_limits;
    double least = log(gsl_stats_float_min(model->slowness_ns_m, 1, model->nodes));
    double most = log(gsl_stats_float_max(model->slowness_ns_m, 1, model->nodes));
    double margin = LIMIT_MARGIN * (most - least) + LEAST_LIMIT_MARGIN;
    if (isnan(limits[0])) {
        least = fmax(least - margin, log(slowness_of(1)));
        most += margin;
    } else {
        least = log(slowness_of(limits[0]));
        most = log(slowness_of(limits[1]));
    }
    family->meaning = SERIES_LOG_SLOWNESS;
    family->flat_terms = self->terms;
    family->clearance = clearance;
    family->centre = (least + most) / 2;
    self->limits = (walls){self->set.nodes, (float)(most - least) / 2, self->options->anisotropy};
}

static bool choose_patterns(cosine_series *self, error *err)
{
    pilot_problem *task = self->model->task;
    const grid *nodes = &task->nodes;
    const double *order = self->options->order;
    double columns = order[0];
    double rows = order[1];
    if (isnan(columns)) {
        /* Never much finer than the nodes, nor with more terms than half the picks. */
        double terms = fmin(USUAL_TERMS, fmax((double)self->model->count / 2, 1));
        columns = fmax(round(sqrt(terms * nodes->nx / nodes->nz / LAYERING)), 1);
        rows = fmax(round(terms / columns), 1);
    }
    if (columns != floor(columns) || rows != floor(rows) || columns * rows > MOST_TERMS)
        return FAIL(err, ERROR_SETTINGS,
                    "[dct] order must be two whole numbers, whose product is at most %d",
                    MOST_TERMS);
    if (!patterns_start(&self->set, self->options->basis, nodes, (int)fmin(columns, nodes->nx),
                        (int)fmin(rows, nodes->nz), &task->heap))
        return FAIL_MEMORY(err);
    self->terms = (size_t)self->set.columns * (size_t)self->set.rows;
    return true;
}

static bool allocate(cosine_series *self, error *err)
{
    pilot_problem *task = self->model->task;
    size_t workers = (size_t)pool_size(task->input->threads);
    self->unit = ARENA_NEW(&task->heap, float, self->terms);
    self->slopes = ARENA_NEW(&task->heap, float, (self->terms * self->model->count));
    self->sizes = ARENA_NEW(&task->heap, float *, workers);
    self->scratch = ARENA_NEW(&task->heap, float *, workers);
    for (size_t worker = 0; !task->heap.failed && worker < workers; worker++) {
        self->sizes[worker] = ARENA_NEW(&task->heap, float, self->terms);
        self->scratch[worker] = ARENA_NEW(&task->heap, float, self->model->nodes);
    }
    return !task->heap.failed || FAIL_MEMORY(err);
}

bool cosine_sample(chained_problem *problem, const cosine_options *options,
                   const series_options *moves, error *err)
{
    cosine_series self = {&problem->model, .options = options};
    if (!choose_patterns(&self, err) || !allocate(&self, err))
        return false;
    series_family family = {.meaning = SERIES_STEP,
                            .terms = self.terms,
                            .context = &self,
                            .sum = sum,
                            .log_prior = log_prior,
                            .project = project,
                            .study = study,
                            .design = design};
    if (!problem->task.past)
        choose_limits(&self, &family);
    choose_units(&self);
    return series_sample(problem, &family, moves, NULL, err) &&
           truncation_report(problem, self.set.columns, self.set.rows, options->correlate_at_m,
                             err);
}
