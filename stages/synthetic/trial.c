#include "synthetic/trial.h"

#include "core/random.h"
#include "prior/circulant.h"

#include <math.h>

enum { MOST_NODES = 100000 };
static const double FINE_M = 0.125, MARGIN_M = 0.5;

static bool draw_ground(const trial_options *options, random_stream *stream, ensemble *truth,
                        arena *heap, error *err)
{
    size_t frequencies = circulant_frequencies(&truth->nodes);
    float *amplitude = ARENA_NEW(heap, float, frequencies);
    float *scores = ARENA_NEW(heap, float, frequencies);
    truth->slowness_ns_m = ARENA_NEW(heap, float, grid_nodes(&truth->nodes));
    truth->weight = arena_copy(heap, &(double){1}, 1, sizeof(double));
    if (heap->failed)
        return FAIL_MEMORY(err);
    const matern model = {1, options->across_m, 90, options->down_m / options->across_m, 0.5};
    circulant *field = circulant_new(&truth->nodes, frequencies, &model, 0, 1, err);
    if (!field)
        return false;
    for (size_t k = 0; k < frequencies; k++)
        scores[k] = (float)random_normal(stream);
    circulant_spectrum(field, 0, &model, amplitude);
    circulant_simulate(field, 0, amplitude, scores, truth->slowness_ns_m);
    circulant_free(field);
    double variance = log1p(pow(options->eps_sd / options->eps_mean, 2));
    for (size_t node = 0; node < grid_nodes(&truth->nodes); node++) {
        double eps =
            options->eps_mean * exp(sqrt(variance) * truth->slowness_ns_m[node] - variance / 2);
        truth->slowness_ns_m[node] = (float)(sqrt(fmax(eps, 1)) / LIGHT_M_PER_NS);
    }
    return true;
}

bool trial_survey(const trial_options *options, const panel *cells, uint64_t seed, survey *picks,
                  ensemble *truth, arena *heap, error *err)
{
    *truth = (ensemble){panel_grid(cells, fmin(cells->cell_m / 2, FINE_M), MARGIN_M),
                        {.air = cells->air},
                        .members = 1};
    while (grid_nodes(&truth->nodes) > MOST_NODES)
        truth->nodes = panel_grid(cells, 1.1 * truth->nodes.step_m, MARGIN_M);
    random_stream stream = random_start(seed, 0);
    float *time_ns = ARENA_NEW(heap, float, picks->count);
    if (!draw_ground(options, &stream, truth, heap, err))
        return false;
    eikonal *solver = eikonal_new(&truth->nodes, picks->picks, picks->count, truth->physics, err);
    bool done = solver && eikonal_trace(solver, truth->slowness_ns_m, time_ns, NULL, err);
    eikonal_free(solver);
    double time_zero_ns = options->time_zero_sd_ns * random_normal(&stream);
    for (size_t i = 0; done && i < picks->count; i++) {
        picks->picks[i].time_ns =
            time_ns[i] + time_zero_ns + options->noise_ns * random_normal(&stream);
        picks->picks[i].sd_ns = 0;
    }
    return done;
}
