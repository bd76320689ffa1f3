#include "synthetic/drying.h"

#include "core/arena.h"
#include "core/random.h"
#include "moisture/petrophysics.h"

#include <math.h>
#include <stdlib.h>

static const double STEP_M = 0.1;
static const double MARGIN_M = 0.5;
static const double STEEPEST_RAY = 1.2; /* as a slope: 50 degrees */
static const double SAND_THETA = 0.08;
static const double SILT_THETA = 0.16;
static const double DRY_THETA = 0.03;

enum { STREAM_SOIL, STREAM_FIRST_SURVEY };

struct drying_site {
    drying_options options;
    grid nodes;
    float *start_theta, *theta, *slowness_ns_m;
    float *reach; /* of the front when it has gone furthest, in borehole spacings */
    pick *picks;
    float *time_ns;
    size_t count;
    eikonal *solver;
    arena heap;
};

/* A standard Gaussian field, near enough: a sum of waves with random lengths and phases. */
enum { WAVES = 48 };
typedef struct {
    double across[WAVES], down[WAVES], phase[WAVES];
} texture;

static texture draw_texture(random_stream *stream, double across_m, double down_m)
{
    texture waves;
    for (int i = 0; i < WAVES; i++) {
        waves.across[i] = random_normal(stream) / across_m;
        waves.down[i] = random_normal(stream) / down_m;
        waves.phase[i] = 2 * M_PI * random_uniform(stream);
    }
    return waves;
}

static double texture_at(const texture *waves, double x_m, double depth_m)
{
    double sum = 0;
    for (int i = 0; i < WAVES; i++)
        sum += cos(waves->across[i] * x_m + waves->down[i] * depth_m + waves->phase[i]);
    return sum * sqrt(2.0 / WAVES);
}

static double smooth_step(double value)
{
    return 0.5 + 0.5 * tanh(value);
}

static double node_x_m(const grid *nodes, size_t node)
{
    size_t column = node / (size_t)nodes->nz;
    return nodes->left_m + (double)column * nodes->step_m;
}

static double node_depth_m(const grid *nodes, size_t node)
{
    return nodes->top_m + (double)(node % (size_t)nodes->nz) * nodes->step_m;
}

static void lay_soil(drying_site *site)
{
    const drying_options *options = &site->options;
    random_stream stream = random_start((uint64_t)options->seed, STREAM_SOIL);
    const texture lenses = draw_texture(&stream, 5, 0.6);
    const texture grain = draw_texture(&stream, 1.5, 0.35);
    for (size_t i = 0; i < grid_nodes(&site->nodes); i++) {
        double x_m = node_x_m(&site->nodes, i);
        double depth_m = node_depth_m(&site->nodes, i);
        double silt = smooth_step(2 * (texture_at(&lenses, x_m, depth_m) - 0.8));
        double fines = texture_at(&grain, x_m, depth_m);
        site->start_theta[i] =
            (float)((SAND_THETA + silt * (SILT_THETA - SAND_THETA)) * exp(0.1 * fines));
        /* Gas leaves the middle half of the hole, and passes coarse ground most easily. */
        double down = (depth_m - options->top_m) / (options->bottom_m - options->top_m);
        double screen = smooth_step(25 * (0.25 - fabs(down - 0.5)));
        site->reach[i] = (float)(0.9 * screen * (1 - 0.5 * silt) * exp(-0.15 * fines));
    }
}

/* Counts the pairs, and lists them unless `picks` is NULL. */
static size_t list_pairs(const drying_options *options, pick *picks)
{
    const double height_m = options->bottom_m - options->top_m;
    const int steps = (int)ceil(height_m / options->antenna_step_m - 1e-9);
    const double step_m = height_m / steps;
    const int reach = (int)fmin(STEEPEST_RAY * options->spacing_m / step_m, steps);
    size_t count = 0;
    for (int tx = 0; tx <= steps && count <= SURVEY_MOST_PICKS; tx++)
        for (int rx = tx > reach ? tx - reach : 0; rx <= steps && rx <= tx + reach; rx++, count++)
            if (picks)
                picks[count] = (pick){.tx_depth_m = options->top_m + tx * step_m,
                                      .rx_x_m = options->spacing_m,
                                      .rx_depth_m = options->top_m + rx * step_m};
    return count;
}

static bool prepare(drying_site *site, const drying_options *options, error *err)
{
    site->options = *options;
    site->count = list_pairs(options, NULL);
    if (site->count > SURVEY_MOST_PICKS)
        return FAIL(err, ERROR_SETTINGS, "an antenna step of %g m gives more than %d picks",
                    options->antenna_step_m, SURVEY_MOST_PICKS);
    const panel extent = {0,
                          options->top_m,
                          STEP_M,
                          (int)ceil(options->spacing_m / STEP_M),
                          (int)ceil((options->bottom_m - options->top_m) / STEP_M),
                          .air = true};
    site->nodes = panel_grid(&extent, STEP_M, MARGIN_M);
    size_t nodes = grid_nodes(&site->nodes);
    site->start_theta = ARENA_NEW(&site->heap, float, nodes);
    site->theta = ARENA_NEW(&site->heap, float, nodes);
    site->slowness_ns_m = ARENA_NEW(&site->heap, float, nodes);
    site->reach = ARENA_NEW(&site->heap, float, nodes);
    site->picks = ARENA_NEW(&site->heap, pick, site->count);
    site->time_ns = ARENA_NEW(&site->heap, float, site->count);
    if (site->heap.failed)
        return FAIL_MEMORY(err);
    list_pairs(options, site->picks);
    lay_soil(site);
    drying_advance(site, 0);
    site->solver = eikonal_new(&site->nodes, site->picks, site->count,
                               (eikonal_options){.refine = 2, .air = true}, err);
    return site->solver != NULL;
}

drying_site *drying_new(const drying_options *options, error *err)
{
    drying_site *site = calloc(1, sizeof *site);
    if (site ? prepare(site, options, err) : FAIL_MEMORY(err))
        return site;
    drying_free(site);
    return NULL;
}

void drying_free(drying_site *site)
{
    if (!site)
        return;
    eikonal_free(site->solver);
    arena_free(&site->heap);
    free(site);
}

void drying_advance(drying_site *site, double progress)
{
    for (size_t i = 0; i < grid_nodes(&site->nodes); i++) {
        double front = progress * site->reach[i];
        double x = fabs(node_x_m(&site->nodes, i)) / site->options.spacing_m;
        /* The second factor keeps the ground at the hole as it was, where no gas has come. */
        double dried = smooth_step(8 * (front - x)) * tanh(8 * front);
        site->theta[i] = (float)(site->start_theta[i] - dried * (site->start_theta[i] - DRY_THETA));
    }
}

/* Topp's curve is nearly straight in the refractive index, so a fixed slope converges fast. */
static double slowness_of(const moisture_curve *curve, double theta)
{
    const double slope = 0.12;
    double index = 2;
    for (int i = 0; i < 10; i++)
        index += (theta - moisture_at(curve, index)) / slope;
    return index / LIGHT_M_PER_NS;
}

bool drying_survey(drying_site *site, long epoch, survey *picks, error *err)
{
    const moisture_curve topp = petrophysics_curve(&(petrophysics){.model = MODEL_TOPP}, NULL);
    for (size_t i = 0; i < grid_nodes(&site->nodes); i++)
        site->slowness_ns_m[i] = (float)slowness_of(&topp, site->theta[i]);
    if (!eikonal_trace(site->solver, site->slowness_ns_m, site->time_ns, NULL, err))
        return false;

    const drying_options *options = &site->options;
    random_stream stream =
        random_start((uint64_t)options->seed, STREAM_FIRST_SURVEY + (uint64_t)epoch);
    double time_zero_ns = options->time_zero_sd_ns * random_normal(&stream);
    for (size_t i = 0; i < site->count; i++) {
        double time_ns =
            site->time_ns[i] + time_zero_ns + options->noise_ns * random_normal(&stream);
        site->picks[i].time_ns = round(time_ns * 1000) / 1000;
    }
    *picks = (survey){.picks = site->picks, .count = site->count};
    return true;
}

drying_truth drying_mean(const drying_site *site, const double x_m[2], const double depth_m[2])
{
    const int columns = (int)ceil(2 * (x_m[1] - x_m[0]) / STEP_M);
    const int rows = (int)ceil(2 * (depth_m[1] - depth_m[0]) / STEP_M);
    double now = 0;
    double before = 0;
    for (int column = 0; column < columns; column++)
        for (int row = 0; row < rows; row++) {
            double x = x_m[0] + (column + 0.5) / columns * (x_m[1] - x_m[0]);
            double depth = depth_m[0] + (row + 0.5) / rows * (depth_m[1] - depth_m[0]);
            now += grid_value(&site->nodes, site->theta, x, depth);
            before += grid_value(&site->nodes, site->start_theta, x, depth);
        }
    return (drying_truth){now / (columns * rows), (now - before) / (columns * rows)};
}
