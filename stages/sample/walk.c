#include "sample/walk.h"

#include "sample/columns.h"
#include "sample/dream.h"
#include "sample/glide.h"
#include "sample/metropolis.h"

#include <math.h>
#include <pthread.h>
#include <string.h>

/* Trials outside the prior cost no solve, but must not go on for ever. */
enum { EVALUATIONS_PER_SOLVE = 10 };
enum { LOST_AFTER_ONE_IN = 16 };
static const double LOOK_GROWTH = 1.2;
static const double USEFUL_GUIDED_STEP = 0.2, LEAST_GUIDED_SHARE = 0.1;

/* Short Crank-Nicolson steps are no better than any others, so then most give way. */
static bool is_worth_guiding(const walk_step *step)
{
    double share = pow(exp(step->self->log_scale[MOVE_GUIDED]) / USEFUL_GUIDED_STEP, 2);
    return random_uniform(&step->self->stream) < fmax(share, LEAST_GUIDED_SHARE);
}

static void aim_step(walk_step *step, move_kind kind)
{
    const walk_target *target = step->team->target;
    step->kind = kind;
    step->first = kind == MOVE_LEADING ? 0 : target->leading;
    step->count = kind == MOVE_LEADING ? target->leading : target->size - target->leading;
    step->solves_before = step->self->solves;
}

static void take_step(walk_step *step, size_t index)
{
    const walk_target *target = step->team->target;
    const walk_plan *plan = step->team->plan;
    bool leading = target->leading > 0 && index % plan->leading_every == 0;
    size_t rest_index = target->leading > 0 ? index - index / plan->leading_every : index;
    aim_step(step, leading ? MOVE_LEADING : MOVE_REST);
    if (!leading && rest_index % (plan->guided + 1) != 0 && is_worth_guiding(step))
        step->kind = MOVE_GUIDED;
    if (leading && target->gibbs) {
        step->self->log_density =
            target->gibbs(target->context, step->seat, step->point, &step->self->stream);
        step->self->solves++;
    } else if (step->kind == MOVE_GUIDED) {
        crank_nicolson_step(step);
    } else if (plan->kind == WALK_METROPOLIS) {
        metropolis_step(step);
    } else {
        dream_step(step);
    }
}

/* The chains' turns differ in length, so threads share them out in pieces: the Hamiltonian path,
 * and then each step. */
static void take_piece(const walkers *team, walk_seat seat, size_t piece)
{
    walk_step step = {team, seat, &team->chains[seat.chain],
                      team->points + seat.chain * team->target->size,
                      .scratch = team->scratch[seat.worker]};
    if (piece > 0) {
        take_step(&step, (size_t)team->clock->turns * team->turn_steps + piece - 1);
    } else if (team->target->slope) {
        aim_step(&step, MOVE_GLIDE);
        glide_step(&step);
    }
}

typedef struct {
    const walkers *team;
    pthread_mutex_t lock; /* over the claims */
} turn;

/* Hands back `done`, if any, and takes the free chain that is furthest behind, if any. */
static walker_claim *next_claim(turn *now, walker_claim *done)
{
    walker_claim *claims = now->team->claims;
    walker_claim *next = NULL;
    pthread_mutex_lock(&now->lock);
    if (done)
        *done = (walker_claim){.pieces = done->pieces + 1};
    for (walker_claim *each = claims; each < claims + now->team->plan->chains; each++)
        if (!each->taken && each->pieces < (next ? next->pieces : now->team->turn_steps + 1))
            next = each;
    if (next)
        next->taken = true;
    pthread_mutex_unlock(&now->lock);
    return next;
}

static void take_pieces(void *context, size_t item, int worker)
{
    (void)item;
    turn *now = context;
    for (walker_claim *own = next_claim(now, NULL); own; own = next_claim(now, own))
        take_piece(now->team, (walk_seat){(size_t)(own - now->team->claims), worker}, own->pieces);
}

/* Early in the burn-in, a chain that is still outside the prior starts again from one inside. */
static void recall_lost_chains(const walkers *team)
{
    size_t chains = team->plan->chains;
    size_t size = team->target->size;
    if ((size_t)team->clock->turns < team->most_rows / LOST_AFTER_ONE_IN)
        return;
    for (size_t lost = 0; lost < chains; lost++)
        for (size_t k = 1; k < chains && team->chains[lost].log_density <= WALK_OUTSIDE; k++) {
            size_t other = (lost + k) % chains;
            const walker *found = &team->chains[other];
            if (found->log_density <= WALK_OUTSIDE)
                continue;
            memcpy(team->points + lost * size, team->points + other * size, size * sizeof(float));
            memcpy(team->chains[lost].log_scale, found->log_scale, sizeof found->log_scale);
            team->chains[lost].log_density = found->log_density;
        }
}

static bool take_turn(walkers *team, error *err)
{
    pool *threads = team->plan->threads;
    memset(team->claims, 0, team->plan->chains * sizeof *team->claims);
    pool_run(threads, (size_t)pool_size(threads), take_pieces,
             &(turn){team, PTHREAD_MUTEX_INITIALIZER});
    team->clock->turns++;
    recall_lost_chains(team);
    walkers_record(team);
    if (team->plan->kind == WALK_METROPOLIS)
        metropolis_adapt(team);
    return !team->target->slope || glide_adapt(team, err);
}

/* Counts the solves, and returns the share of the budget that is gone. */
static double spending(const walkers *team, long *solves)
{
    long evaluations = 0;
    *solves = 0;
    for (const walker *each = team->chains; each < team->chains + team->plan->chains; each++) {
        *solves += each->solves;
        evaluations += each->evaluations;
    }
    return fmax((double)*solves, (double)evaluations / EVALUATIONS_PER_SOLVE) /
           (double)team->plan->most_solves;
}

static void gather_draws(const walkers *team, walk_result *result)
{
    const walk_plan *plan = team->plan;
    size_t size = team->target->size;
    size_t rows = (size_t)team->clock->rows;
    size_t window = rows - walkers_first_row(team);
    for (size_t draw = 0; draw < plan->draws; draw++)
        for (size_t chain = 0; chain < plan->chains; chain++) {
            size_t row = rows - 1 - (plan->draws - 1 - draw) * window / plan->draws;
            const float *past = walkers_past(team, row, chain);
            memcpy(result->draws + (draw * plan->chains + chain) * size, past, size * sizeof *past);
            result->log_density[draw * plan->chains + chain] = past[size];
        }
}

static bool has_mixed(const walk_plan *plan, const walk_result *result)
{
    for (size_t i = 0; i < plan->draws * plan->chains; i++)
        if (!(result->log_density[i] > WALK_OUTSIDE / 2))
            return false;
    return result->worst.rhat < plan->most_rhat && result->worst.ess >= plan->least_ess;
}

/* Inspection is dear, so it waits until the coordinates have mixed or the budget is spent. */
static bool look(const walkers *team, bool spent, walk_result *result, error *err)
{
    const walk_plan *plan = team->plan;
    const walk_target *target = team->target;
    gather_draws(team, result);
    result->worst = (mixing){0, INFINITY};
    if (!mixing_of_columns(result->draws, plan->draws, plan->chains, target->size, plan->threads,
                           &result->worst, err) ||
        !mixing_of_columns(result->log_density, plan->draws, plan->chains, 1, NULL, &result->worst,
                           err))
        return false;
    if (target->inspect && (spent || has_mixed(plan, result)) &&
        !target->inspect(target->context, result->draws, &result->worst, err))
        return false;
    result->converged = has_mixed(plan, result);
    return true;
}

/* Toward the budget, or toward the ESS if that will come sooner. */
static bool report(const walkers *team, double spent, long solves, error *err)
{
    const walk_plan *plan = team->plan;
    double mixed = team->clock->ess_rate * (double)solves / plan->least_ess;
    double share = fmin(fmax(spent, fmin(mixed / LOOK_GROWTH, 0.95)), 1);
    return progress_report(plan->watcher, "sampling",
                           plan->progress_from + share * (plan->progress_to - plan->progress_from),
                           err);
}

static bool walk(walkers *team, walk_result *result, error *err)
{
    const state_keeper *keeper = team->plan->keeper;
    walk_clock *clock = team->clock;
    for (;;) {
        double share = spending(team, &result->solves);
        bool spent = share >= 1 && (size_t)clock->rows >= team->most_rows / 2;
        if (spent || clock->turns == clock->next_look) {
            if (!look(team, spent, result, err))
                return false;
            if (spent || result->converged)
                return true;
            clock->ess_rate = result->worst.ess / fmax((double)result->solves, 1);
            clock->next_look = (long)ceil(LOOK_GROWTH * (double)clock->turns);
        }
        if (!report(team, share, result->solves, err) || !take_turn(team, err))
            return false;
        if (keeper)
            keeper->offer(keeper->context, &team->state, false);
    }
}

bool walk_run(const walk_target *target, const walk_plan *plan, arena *heap, walk_result *result,
              error *err)
{
    size_t count = plan->draws * plan->chains;
    *result = (walk_result){.draws = ARENA_NEW(heap, float, (count * target->size)),
                            .log_density = ARENA_NEW(heap, float, count)};
    walkers team;
    bool started = walkers_start(&team, target, plan, heap, err);
    bool done = started && walk(&team, result, err);
    if (started && plan->keeper)
        plan->keeper->offer(plan->keeper->context, &team.state, true);
    bundle_free(&team.state);
    return done;
}
