#include "moisture/layers.h"

#include <math.h>

/* Keeps the soil's draws apart from the method's. */
static const uint64_t SOIL_STREAMS = 0x6C61796572;

enum { EPS, THETA, CHANGE, QUANTITIES };

typedef struct {
    const ensemble *ground;
    size_t layers;
    float *of_layers[QUANTITIES]; /* [layer][member] */
    float *mean[QUANTITIES];      /* [member], between two depths */
} profile;

static void convert(const moisture_input *input, const station_settings *station, profile *all)
{
    const ensemble *ground = input->ground;
    const float *baseline = ground->baseline_ns_m ? ground->baseline_ns_m : ground->slowness_ns_m;
    for (size_t member = 0; member < ground->members; member++) {
        random_stream stream = random_start(random_derive(input->seed, SOIL_STREAMS), member);
        const moisture_curve of_site = petrophysics_curve(input->soil, &stream);
        for (size_t i = 0; i < all->layers; i++) {
            const layer_settings *layer = station->layers[i];
            const moisture_curve curve =
                isnan(layer->a) ? of_site
                                : (moisture_curve){.constant = layer->b, .index = layer->a};
            size_t from = member * all->layers + i, to = i * ground->members + member;
            double index = LIGHT_M_PER_NS * ground->slowness_ns_m[from];
            double theta = moisture_at(&curve, index);
            all->of_layers[EPS][to] = (float)(index * index);
            all->of_layers[THETA][to] = (float)theta;
            all->of_layers[CHANGE][to] =
                (float)(theta - moisture_at(&curve, LIGHT_M_PER_NS * baseline[from]));
        }
    }
}

static void average_between(const profile *all, double top_m, double bottom_m)
{
    size_t members = all->ground->members;
    for (size_t member = 0; member < members; member++) {
        double sums[QUANTITIES] = {0}, from_m = top_m;
        for (size_t i = 0; i < all->layers; i++) {
            double own_m =
                i + 1 < all->layers ? all->ground->bottom_m[member * all->layers + i] : INFINITY;
            double to_m = fmax(fmin(own_m, bottom_m), from_m);
            for (int k = 0; k < QUANTITIES; k++)
                sums[k] += (to_m - from_m) * all->of_layers[k][i * members + member];
            from_m = to_m;
        }
        for (int k = 0; k < QUANTITIES; k++)
            all->mean[k][member] = (float)(sums[k] / (bottom_m - top_m));
    }
}

static bool describe(const ensemble *ground, float *const values[QUANTITIES], size_t first,
                     moisture *result, error *err)
{
    distribution *const of[QUANTITIES] = {&result->eps, &result->theta, &result->change};
    for (int k = 0; k < QUANTITIES; k++)
        if (!distribution_of(values[k] + first, ground->weight, ground->members, of[k], err))
            return false;
    return true;
}

static bool describe_zone(const moisture_input *input, const profile *all, size_t index,
                          moisture_map *map, error *err)
{
    size_t members = all->ground->members, first = index < all->layers ? index * members : 0;
    float *const *values = index < all->layers ? all->of_layers : all->mean;
    if (index >= all->layers)
        average_between(all, input->zones[index].top_m, input->zones[index].bottom_m);
    zone_moisture *zone = &map->zones[index];
    zone->theta = arena_copy(&map->heap, values[THETA] + first, members, sizeof(float));
    zone->change = arena_copy(&map->heap, values[CHANGE] + first, members, sizeof(float));
    return map->heap.failed ? FAIL_MEMORY(err)
                            : describe(all->ground, values, first, &zone->summary, err);
}

bool moisture_of_layers(const moisture_input *input, const station_settings *station,
                        moisture_map *map, error *err)
{
    const panel *cells = input->cells;
    profile all = {input->ground, .layers = station->layer_count};
    map->cells = ARENA_NEW(&map->heap, moisture, panel_cells(cells));
    map->zones = ARENA_NEW(&map->heap, zone_moisture, input->zone_count);
    for (int k = 0; k < QUANTITIES; k++) {
        all.of_layers[k] = ARENA_NEW(&map->heap, float, (all.layers * all.ground->members));
        all.mean[k] = ARENA_NEW(&map->heap, float, all.ground->members);
    }
    if (map->heap.failed)
        return FAIL_MEMORY(err);
    convert(input, station, &all);
    bool done = true;
    for (size_t i = 0; done && i < input->zone_count; i++)
        done = describe_zone(input, &all, i, map, err);
    for (int row = 0; done && row < cells->rows; row++) {
        average_between(&all, row * cells->cell_m, (row + 1) * cells->cell_m);
        done = progress_report(input->watcher, "moisture", (double)row / cells->rows, err) &&
               describe(all.ground, all.mean, 0, &map->cells[row], err);
    }
    return done;
}
