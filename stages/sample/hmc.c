#include "sample/hmc.h"
#include "field/tune.h"

#include <math.h>
#include <string.h>

enum { MOST_DOUBLINGS = 6, MOST_STARTS = 100 };

/* The step is tuned on the error in energy of single steps. That of a whole path also gathers any
 * small jumps in the density, which no shorter step would cure. */
static const double AIMED_ERROR = 0.4;

static void evaluate(hmc_chain *chain, hmc_place *place)
{
    place->log_density =
        chain->target.log_density(chain->target.context, place->point, place->gradient);
    chain->evaluations++;
}

static hmc_place place_new(size_t size, arena *heap)
{
    return (hmc_place){ARENA_NEW(heap, float, size), ARENA_NEW(heap, float, size),
                       ARENA_NEW(heap, float, size), 0};
}

static void place_copy(const hmc_chain *chain, hmc_place *to, const hmc_place *from)
{
    size_t bytes = chain->target.size * sizeof(float);
    memcpy(to->point, from->point, bytes);
    memcpy(to->gradient, from->gradient, bytes);
    memcpy(to->momentum, from->momentum, bytes);
    to->log_density = from->log_density;
}

bool hmc_start(hmc_chain *chain, hmc_target target, random_stream stream, arena *heap)
{
    size_t size = target.size;
    *chain = (hmc_chain){.target = target,
                         .now = place_new(size, heap),
                         .ends = {place_new(size, heap), place_new(size, heap)},
                         .offer = place_new(size, heap),
                         .stream = stream,
                         .step = 0.1};
    if (heap->failed)
        return false;
    do {
        for (size_t i = 0; i < size; i++)
            chain->now.point[i] = (float)random_normal(&chain->stream);
        evaluate(chain, &chain->now);
    } while (!isfinite(chain->now.log_density) && chain->evaluations < MOST_STARTS);
    return true;
}

/* The log density of the point and its momentum together. */
static double log_weight(const hmc_chain *chain, const hmc_place *place)
{
    double sum = 0;
    for (size_t i = 0; i < chain->target.size; i++)
        sum += (double)place->momentum[i] * place->momentum[i];
    return place->log_density - sum / 2;
}

/* The force that the standard normal does not account for. */
static void kick(const hmc_chain *chain, const hmc_place *place, double time)
{
    for (size_t i = 0; i < chain->target.size; i++)
        place->momentum[i] += (float)time * (place->gradient[i] + place->point[i]);
}

static void leap(hmc_chain *chain, hmc_place *place, double step)
{
    double cosine = cos(step);
    double sine = sin(step);
    kick(chain, place, step / 2);
    for (size_t i = 0; i < chain->target.size; i++) {
        double position = place->point[i];
        place->point[i] = (float)(cosine * position + sine * place->momentum[i]);
        place->momentum[i] = (float)(cosine * place->momentum[i] - sine * position);
    }
    evaluate(chain, place);
    kick(chain, place, step / 2);
}

typedef struct {
    double start;  /* the log weight where the path began */
    double errors; /* the sum over steps of the change in log weight, each 1 at most */
    int steps;
} path;

/* Goes on from one end, and leaves in `offer` one of the new points, chosen by weight. Returns
 * their total weight, or 0 if one of them is refused. */
static double extend(hmc_chain *chain, path *way, hmc_place *end, double step, int steps)
{
    const double hopeless = 200;
    double total = 0;
    double last = log_weight(chain, end) - way->start;
    for (int k = 0; k < steps; k++) {
        leap(chain, end, step);
        double gain = log_weight(chain, end) - way->start;
        if (!isfinite(end->log_density))
            return 0;
        way->errors += fmin(fabs(gain - last), 1);
        way->steps++;
        if (!(fabs(gain) < hopeless))
            return 0;
        total += exp(gain);
        if (random_uniform(&chain->stream) * total < exp(gain))
            place_copy(chain, &chain->offer, end);
        last = gain;
    }
    return total;
}

void hmc_move(hmc_chain *chain, double duration, bool tuning)
{
    int doublings = (int)fmin(fmax(round(log2(duration / chain->step)), 1), MOST_DOUBLINGS);
    /* A varying step keeps paths from coming back to where they began. */
    double step = chain->step * (0.8 + 0.4 * random_uniform(&chain->stream));
    for (size_t i = 0; i < chain->target.size; i++)
        chain->now.momentum[i] = (float)random_normal(&chain->stream);
    place_copy(chain, &chain->ends[0], &chain->now);
    place_copy(chain, &chain->ends[1], &chain->now);
    path way = {.start = log_weight(chain, &chain->now)};
    double total = 1;
    for (int k = 0; k < doublings; k++) {
        int side = random_uniform(&chain->stream) < 0.5;
        double added = extend(chain, &way, &chain->ends[side], side ? step : -step, 1 << k);
        if (added == 0)
            break;
        if (random_uniform(&chain->stream) * total < added)
            place_copy(chain, &chain->now, &chain->offer);
        total += added;
    }
    if (tuning && way.steps > 0) {
        double rate = 1 / (1 + 0.2 * (double)++chain->tunings);
        double excess = way.errors / way.steps - T("AIM", AIMED_ERROR);
        chain->step = fmin(chain->step * exp(-rate * excess), duration / 4);
    }
}
