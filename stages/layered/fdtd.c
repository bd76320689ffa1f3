/* Only the half with the receiver is solved, since the field is even about the source. The other
 * edges absorb by convolutional matched layers (Roden and Gedney 2000). Rows are level, so each
 * has one material. Magnetic fields are scaled to V/m. */
#include "layered/fdtd.h"

#include "core/wide.h"

#include <math.h>

enum { ABSORBING = 16, MARGIN = 16, LEAST_BAND_CELLS = 1 << 16 };
static const double MOST_CELLS = 5e7, MOST_UPDATES = 1e12;
static const float COURANT = 0.7F;

/* Per step, a layer's memory of a difference keeps this share, and takes in the rest, negated. */
typedef struct {
    float electric, magnetic;
} fading;

typedef struct {
    float *e, *h_across, *h_down; /* h_down[-1] mirrors h_down[0] */
    float keep, gain;             /* of the electric field */
    float beside_e[ABSORBING], beside_h[ABSORBING];
    fading fade; /* above and below */
    float *memory_e, *memory_h;
} row;

typedef struct {
    row *rows; /* from the top; the field is 0 in the first and the last */
    size_t height, width, source_row;
    float fade_e[ABSORBING], fade_h[ABSORBING]; /* beside */
    size_t bands;
} yee_grid;

/* A field too faint to matter seeds the grid, as subnormal numbers are slow. */
static const float FAINT = 1e-20F;

static float kept_at(double cells_in)
{
    const double order = 3, strongest = 0.8 * (order + 1) / 2;
    return (float)exp(-strongest * COURANT * pow(fmax(cells_in, 0) / ABSORBING, order));
}

/* Adds to `field` the absorbing layer's part of the difference `next` - `here`. */
static inline void absorb(float *restrict field, float *restrict memory, const float *next,
                          const float *here, const float *keep, size_t stride, float gain,
                          size_t count)
{
    for (size_t i = 0; i < count; i++) {
        memory[i] = keep[i * stride] * memory[i] + (keep[i * stride] - 1) * (next[i] - here[i]);
        field[i] += gain * memory[i];
    }
}

WIDE static void step_magnetic(const yee_grid *mesh, row *at)
{
    const float *restrict e = at->e, *restrict below = at[1].e;
    float *restrict across = at->h_across, *restrict down = at->h_down;
    size_t width = mesh->width, edge = width - ABSORBING;
    for (size_t i = 0; i < width; i++) {
        across[i] += COURANT * (below[i] - e[i]);
        down[i] += COURANT * (e[i + 1] - e[i]);
    }
    absorb(down + edge, at->beside_h, e + edge + 1, e + edge, mesh->fade_h, 1, COURANT, ABSORBING);
    if (at->fade.magnetic < 1)
        absorb(across, at->memory_h, below, e, &at->fade.magnetic, 0, COURANT, width);
    down[-1] = -down[0];
}

WIDE static void step_electric(const yee_grid *mesh, row *at)
{
    const float *restrict across = at->h_across, *restrict above = at[-1].h_across;
    const float *restrict down = at->h_down, *left = down - 1;
    float *restrict e = at->e;
    float keep = at->keep, gain = at->gain;
    size_t width = mesh->width, edge = width - ABSORBING;
    for (size_t i = 0; i < width; i++)
        e[i] = keep * e[i] + gain * (across[i] - above[i] + down[i] - left[i]);
    absorb(e + edge, at->beside_e, down + edge, left + edge, mesh->fade_e, 1, gain, ABSORBING);
    if (at->fade.electric < 1)
        absorb(e, at->memory_e, across, above, &at->fade.electric, 0, gain, width);
}

static size_t band_top(const yee_grid *mesh, size_t band)
{
    return (mesh->height - 1) * band / mesh->bands;
}

/* One pass takes both fields a step on, but for the electric field of the band's first row, which
 * the band above still needs as it was. */
static void step_band(void *context, size_t band, int worker)
{
    (void)worker;
    const yee_grid *mesh = context;
    size_t top = band_top(mesh, band), end = band_top(mesh, band + 1);
    for (size_t i = top; i < end; i++) {
        step_magnetic(mesh, &mesh->rows[i]);
        if (i > top)
            step_electric(mesh, &mesh->rows[i]);
    }
}

static void step(yee_grid *mesh, pool *threads)
{
    pool_run(mesh->bands > 1 ? threads : NULL, mesh->bands, step_band, mesh);
    for (size_t band = 1; band < mesh->bands; band++)
        step_electric(mesh, &mesh->rows[band_top(mesh, band)]);
}

/* The mean over one cell's height, which is right for a field along the layers. */
static flat_layer material_at(const flat_ground *ground, double depth_m, double cell_m)
{
    flat_layer mean = {cell_m, 1, 0};
    double top_m = 0;
    for (size_t i = 0; i < ground->count; i++) {
        const flat_layer *layer = &ground->layers[i];
        double bottom_m = i + 1 < ground->count ? top_m + layer->thickness_m : INFINITY;
        double within_m = fmin(bottom_m, depth_m + cell_m / 2) - fmax(top_m, depth_m - cell_m / 2);
        mean.eps += fmax(within_m, 0) / cell_m * (layer->eps - 1);
        mean.conductivity_s_m += fmax(within_m, 0) / cell_m * layer->conductivity_s_m;
        top_m = bottom_m;
    }
    return mean;
}

static void fill_row(const yee_grid *mesh, size_t index, flat_layer material, bool plate,
                     arena *heap)
{
    double step_ns = COURANT * material.thickness_m / LIGHT_M_PER_NS;
    double loss = material.conductivity_s_m * DECAY_NS_PER_S_M * step_ns / (2 * material.eps);
    double above = ABSORBING - (double)index;
    double below = plate ? -1 : (double)index - (double)(mesh->height - 1 - ABSORBING);
    size_t stride = mesh->width + ABSORBING;
    float *all = ARENA_NEW(heap, float, 5 * stride);
    if (!all)
        return;
    mesh->rows[index] = (row){
        .e = all,
        .h_across = all + stride,
        .h_down = all + 2 * stride,
        .keep = (float)((1 - loss) / (1 + loss)),
        .gain = (float)(COURANT / material.eps / (1 + loss)),
        .fade = {kept_at(fmax(above, below)), kept_at(fmax(above - 0.5, below + 0.5))},
        .memory_e = all + 3 * stride,
        .memory_h = all + 4 * stride,
    };
    for (size_t i = 0; i < mesh->width; i++)
        all[i] = FAINT * (float)((i * i + 3 * index) % 7);
}

static bool lay_grid(const shot_plan *shot, const flat_ground *ground, double cell_m, arena *heap,
                     yee_grid *mesh, error *err)
{
    double depth_m = 0;
    for (size_t i = 0; i + !ground->plate < ground->count; i++)
        depth_m += ground->layers[i].thickness_m;
    double surface = ABSORBING + MARGIN + round(ground->height_m / cell_m);
    double height = surface + round(depth_m / cell_m) + (ground->plate ? 1 : MARGIN + ABSORBING);
    double width = ABSORBING * (ceil((shot->offset_m / cell_m + MARGIN) / ABSORBING) + 1);
    double steps = (double)shot->samples * shot->step_ns * LIGHT_M_PER_NS / (COURANT * cell_m);
    if (!(height * width <= MOST_CELLS && height * width * steps <= MOST_UPDATES))
        return FAIL(err, ERROR_SETTINGS, "cells of %g m are too many: %.0f by %.0f, for %.0f steps",
                    cell_m, width, height, steps);
    *mesh = (yee_grid){ARENA_NEW(heap, row, height), (size_t)height, (size_t)width,
                       .source_row = ABSORBING + MARGIN};
    for (size_t i = 0; !heap->failed && i < mesh->height; i++)
        fill_row(mesh, i, material_at(ground, ((double)i - surface) * cell_m, cell_m),
                 ground->plate, heap);
    for (int i = 0; i < ABSORBING; i++) {
        mesh->fade_e[i] = kept_at(i);
        mesh->fade_h[i] = kept_at(i + 0.5);
    }
    return !heap->failed || FAIL_MEMORY(err);
}

/* Cubic, between at[0] and at[1]. */
static double between(const float *at, double share)
{
    double bend =
        (2 - share) * (at[-1] - 2.0 * at[0] + at[1]) + (1 + share) * (at[0] - 2.0 * at[1] + at[2]);
    return at[0] + share * (at[1] - at[0]) - share * (1 - share) * bend / 6;
}

static void march(yee_grid *mesh, const shot_plan *shot, double cell_m, pool *threads,
                  double *field)
{
    const row *level = &mesh->rows[mesh->source_row];
    double step_ns = COURANT * cell_m / LIGHT_M_PER_NS, place = shot->offset_m / cell_m;
    double drive = level->gain * MU0_OHM_NS_M * LIGHT_M_PER_NS / cell_m;
    float recent[4] = {0}; /* the last is the field after `steps` */
    size_t steps = 0;
    for (size_t sample = 0; sample < shot->samples; sample++) {
        double wanted = (double)sample * shot->step_ns / step_ns;
        for (; steps < (size_t)wanted + 2; steps++) {
            double time_ns = ((double)steps + 0.5) * step_ns - pulse_lead_ns(shot->source);
            step(mesh, threads);
            level->e[0] -= (float)(drive * pulse_current(shot->source, time_ns));
            for (int i = 0; i < 3; i++)
                recent[i] = recent[i + 1];
            recent[3] = (float)between(level->e + (size_t)place, place - floor(place));
        }
        field[sample] = between(recent + 1, wanted - floor(wanted));
    }
}

double fdtd_usual_cell_m(const shot_plan *shot, const flat_ground *ground)
{
    const double cells_a_wave = 60;
    double eps = 1;
    for (size_t i = 0; i < ground->count; i++)
        eps = fmax(eps, ground->layers[i].eps);
    double cell_m = LIGHT_M_PER_NS / (sqrt(eps) * pulse_dominant_ghz(shot->source) * cells_a_wave);
    /* A round size, so that round depths fall on the grid. */
    double decade_m = pow(10, floor(log10(fmin(cell_m, shot->offset_m / 4))));
    double times = fmin(cell_m, shot->offset_m / 4) / decade_m;
    return decade_m * (times >= 5 ? 5 : (times >= 2 ? 2 : 1));
}

bool fdtd_trace(const shot_plan *shot, const flat_ground *ground, double cell_m, pool *threads,
                double *field, error *err)
{
    if (shot->antenna != ANTENNA_LINE)
        return FAIL(err, ERROR_SETTINGS, "the FDTD solver is 2-D, so its antenna must be a line");
    if (shot->offset_m < 2 * cell_m)
        return FAIL(err, ERROR_SETTINGS, "the antennas must be at least two cells apart");
    arena heap = {0};
    yee_grid mesh;
    bool done = lay_grid(shot, ground, cell_m, &heap, &mesh, err);
    if (done) {
        size_t worth = mesh.height * mesh.width / LEAST_BAND_CELLS + 1;
        mesh.bands = (size_t)fmin(fmin((double)worth, pool_size(threads)), (double)mesh.height / 2);
        march(&mesh, shot, cell_m, threads, field);
    }
    arena_free(&heap);
    return done;
}
