#include "waveform/chains.h"

#include "sample/columns.h"
#include "waveform/mixture.h"

#include <math.h>
#include <string.h>

enum { DRAWS = 2048, LEAST_DRAWS_EACH = 32, MOST_MODES = 8, SPLITS = 2 };
enum { FIRST_SOLVES = 5000, SOLVES_A_RIVAL = 2000 };
static const double ROUND_GROWTH = 1.8;
static const double SAME_MODE_SDS = 2.5, LEAST_LOG_EVIDENCE = -14;
/* The first round only learns the modes' shapes, so the lesser ones are lifted by so much of what
 * their log evidence lacks. Else no chain would stay in them, and they would be forgotten. */
static const double LIFTED_SHARE = 0.85;

_Static_assert((int)MOST_VALUES <= (int)MIXTURE_MOST_SIZE, "room for every unknown");

typedef struct {
    const sounding *task;
    mixture map;
    double lift[MIXTURE_MOST_PARTS]; /* of each part's log density; 0 after the first round */
    size_t draws, chains;
    double *points; /* [draw][chain][size] */
    float *columns; /* the same draws' free values */
    sounding_draws *result;
} sampler;

static void map_modes(sampler *work, const shortlist *found)
{
    const sounding *task = work->task;
    mixture *map = &work->map;
    double evidence[MOST_MODES] = {0}, best = -INFINITY;
    for (const trial_fit *fit = found->fits;
         fit < found->fits + found->count && map->count < MOST_MODES; fit++) {
        double log_density = sounding_log_posterior(task, fit->point);
        bool known =
            !isfinite(log_density) || fit->cost > found->fits[0].cost - 2 * LEAST_LOG_EVIDENCE;
        for (size_t i = 0; i < map->count && !known; i++)
            known = mixture_distance2(map, &map->parts[i], fit->point) < pow(SAME_MODE_SDS, 2);
        if (known)
            continue;
        double precision[MOST_VALUES * MOST_VALUES];
        descent_precision(task, fit->point, precision);
        const mixture_part *part = mixture_add(map, fit->point, precision, true);
        if (!part)
            continue;
        evidence[map->count - 1] = log_density + part->log_volume;
        if (evidence[map->count - 1] < best + LEAST_LOG_EVIDENCE)
            map->count--;
        else
            best = fmax(best, evidence[map->count - 1]);
    }
    for (size_t i = 0; i < map->count; i++) {
        work->lift[i] = LIFTED_SHARE * (best - evidence[i]);
        map->parts[i].weight = exp(evidence[i] + work->lift[i] - best);
    }
}

/* The best fit's part lies about 0, where a chain that starts outside the prior is drawn to. */
static size_t locate(const mixture *map, const float *scores, double *point)
{
    double total = 0;
    for (size_t i = 0; i < map->count; i++)
        total += map->parts[i].weight;
    double rest = total * erf(fabs(scores[0]) * M_SQRT1_2);
    const mixture_part *part = map->parts;
    for (; part + 1 < map->parts + map->count && rest > part->weight; part++)
        rest -= part->weight;
    mixture_place(map, part, scores + 1, point);
    return (size_t)(part - map->parts);
}

static double log_density(void *context, walk_seat seat, const float *scores)
{
    (void)seat;
    const sampler *work = context;
    double point[MOST_VALUES], squares = 0;
    double lift = work->lift[locate(&work->map, scores, point)];
    for (size_t i = 0; i <= work->map.size; i++)
        squares += scores[i] * scores[i];
    double log_posterior = sounding_log_posterior(work->task, point);
    if (!isfinite(log_posterior))
        return WALK_OUTSIDE * (1 + squares);
    return lift + log_posterior - mixture_log_density(&work->map, point, NULL) - squares / 2;
}

static bool inspect(void *context, const float *draws, mixing *worst, error *err)
{
    const sampler *work = context;
    const unknowns *space = &work->task->space;
    for (size_t i = 0; i < work->result->count; i++) {
        double *point = work->points + i * space->size;
        double *values = work->result->values + i * space->values;
        locate(&work->map, draws + i * (space->size + 1), point);
        unknowns_confine(space, point);
        unknowns_values(space, point, values);
        for (size_t k = 0; k < space->size; k++)
            work->columns[i * space->size + k] = (float)values[space->value_at[k]];
    }
    /* The scores' own mixing is not what users read. */
    *worst = (mixing){0, INFINITY};
    return mixing_of_columns(work->columns, work->draws, work->chains, space->size, NULL, worst,
                             err);
}

static bool run_round(sampler *work, const chain_plan *plan, long budget, uint64_t round,
                      error *err)
{
    const chain_limits *limits = plan->limits;
    sounding_draws *result = work->result;
    double rest = (1 - plan->progress_from) * pow(0.7, (double)round);
    const walk_target target = {work->map.size + 1, 1, log_density, .inspect = inspect,
                                .context = work};
    const walk_plan steps = {.kind = WALK_METROPOLIS,
                             .chains = work->chains,
                             .draws = work->draws,
                             .leading_every = 5,
                             .guided = 3,
                             .most_rhat = limits->most_rhat,
                             .least_ess = (double)limits->least_ess,
                             .most_solves = budget,
                             .seed = random_derive(plan->seed, round),
                             .threads = plan->threads,
                             .watcher = plan->watcher,
                             .progress_from = 1 - rest,
                             .progress_to = 1 - 0.7 * rest};
    arena scratch = {0};
    walk_result walked;
    bool done = walk_run(&target, &steps, &scratch, &walked, err);
    arena_free(&scratch);
    result->worst = walked.worst;
    result->converged = walked.converged;
    result->solves += walked.solves;
    return done;
}

/* A round that the budget could not follow with a longer one takes all that is left. */
static bool run_rounds(sampler *work, const chain_plan *plan, error *err)
{
    size_t rivals = work->map.count - 1;
    double left = (double)plan->limits->most_solves;
    double budget = FIRST_SOLVES + SOLVES_A_RIVAL * (double)rivals;
    for (uint64_t round = 0;; round++) {
        bool last = left < budget * (1 + ROUND_GROWTH);
        if (last || round > 0)
            memset(work->lift, 0, sizeof work->lift);
        if (!run_round(work, plan, (long)(last ? left : budget), round, err))
            return false;
        if (last || (work->result->converged && (round > 0 || rivals == 0)))
            return true;
        if (!mixture_fit(&work->map, work->points, work->result->count, round > 0 ? SPLITS : 0))
            return FAIL_MEMORY(err);
        left -= budget;
        budget *= ROUND_GROWTH;
    }
}

bool sounding_sample(const sounding *task, const shortlist *found, const chain_plan *plan,
                     arena *heap, sounding_draws *result, error *err)
{
    size_t chains = (size_t)plan->limits->chains, size = task->space.size;
    size_t draws = (size_t)fmax(DRAWS, 2.5 * (double)plan->limits->least_ess) / chains;
    draws = draws > LEAST_DRAWS_EACH ? draws : LEAST_DRAWS_EACH;
    size_t count = draws * chains;
    *result = (sounding_draws){count, chains,
                               .values = ARENA_NEW(heap, double, count * task->space.values)};
    arena scratch = {0};
    sampler work = {task,
                    .draws = draws,
                    .chains = chains,
                    .points = ARENA_NEW(&scratch, double, (count * size)),
                    .columns = ARENA_NEW(&scratch, float, (count * size)),
                    .result = result};
    bool done = (mixture_init(&work.map, size, &scratch) && result->values) || FAIL_MEMORY(err);
    if (done)
        map_modes(&work, found);
    done = done &&
           (work.map.count > 0 ||
            FAIL(err, ERROR_NUMERIC, "no ground within the layers' limits fits the trace")) &&
           run_rounds(&work, plan, err);
    arena_free(&scratch);
    return done;
}
