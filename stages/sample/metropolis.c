#include "sample/metropolis.h"

#include <lapacke.h>
#include <math.h>
#include <string.h>

enum { FACTOR_EVERY = 16 }; /* turns */
static const double BEST_JUMP = 2.38;
static const double WANTED_RATE = 0.25;
static const double UNTUNED_SHARE =
    0.1; /* tuning suits one mode, and these jumps cross to others */

void metropolis_step(const walk_step *step)
{
    random_stream *stream = &step->self->stream;
    size_t size = step->team->target->size;
    float *trial = memcpy(step->scratch, step->point, size * sizeof *trial);
    bool tuned = random_uniform(stream) > UNTUNED_SHARE;
    double length = (tuned ? step_scale(step) : 1) * BEST_JUMP / sqrt((double)step->count);
    for (size_t j = 0; j < step->count; j++) {
        double score = length * random_normal(stream);
        if (step->kind == MOVE_LEADING)
            trial[j] += (float)score;
        for (size_t i = j; step->kind == MOVE_REST && i < step->count; i++)
            trial[step->first + i] += (float)(step->team->factor[j * step->count + i] * score);
    }
    bool accepted = step_try(step, trial);
    if (tuned)
        step_tune(step, accepted, WANTED_RATE);
}

/* A covariance from few independent draws is far too flat in some directions, so the identity
 * counts as ten such draws for each coordinate, each worth three steps a coordinate. */
static void refactor(const walkers *team, size_t size)
{
    const double *sum = team->sums;
    const double *products = sum + size;
    double count = (double)team->clock->turns * (double)team->plan->chains;
    double belief = 30 * (double)(size * size) / (double)team->turn_steps;
    for (size_t j = 0; j < size; j++)
        for (size_t i = j; i < size; i++)
            team->factor[j * size + i] =
                (products[j * size + i] - sum[i] * sum[j] / count + (i == j) * belief) /
                (count + belief);
    LAPACKE_dpotrf_work(LAPACK_COL_MAJOR, 'L', (int)size, team->factor, (int)size);
}

void metropolis_adapt(const walkers *team)
{
    const walk_target *target = team->target;
    size_t size = target->size - target->leading;
    for (size_t chain = 0; chain < team->plan->chains; chain++) {
        const float *point = team->points + chain * target->size + target->leading;
        for (size_t j = 0; j < size; j++) {
            team->sums[j] += point[j];
            for (size_t i = j; i < size; i++)
                team->sums[(j + 1) * size + i] += (double)point[i] * point[j];
        }
    }
    if (team->clock->turns % FACTOR_EVERY == 0)
        refactor(team, size);
}

void crank_nicolson_step(const walk_step *step)
{
    size_t size = step->team->target->size;
    float *trial = memcpy(step->scratch, step->point, size * sizeof *trial);
    double *log_scale = &step->self->log_scale[step->kind];
    *log_scale = fmin(*log_scale, 0);
    double fresh = step_scale(step);
    double kept = sqrt(1 - fresh * fresh);
    double log_normal_ratio = 0;
    for (size_t i = step->first; i < step->first + step->count; i++) {
        double before = trial[i];
        trial[i] = (float)(kept * before + fresh * random_normal(&step->self->stream));
        log_normal_ratio += (before * before - (double)trial[i] * trial[i]) / 2;
    }
    double log_density = step_evaluate(step, trial);
    double log_ratio = log_density - step->self->log_density - log_normal_ratio;
    step_tune(step, step_decide(step, trial, log_density, log_ratio), WANTED_RATE);
}
