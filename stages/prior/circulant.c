#include "prior/circulant.h"

#include "core/arena.h"
#include "core/random.h"

#include <cblas.h>
#include <complex.h>
#include <fftw3.h>
#include <gsl/gsl_sf_bessel.h>
#include <gsl/gsl_sf_gamma.h>
#include <gsl/gsl_sort_float.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { EXTENSION = 4, TABLE = 256 };
static const double NEGLIGIBLE = 1e-5; /* a correlation */

/* A frequency's score is `own` x its variable + `next` x the one after. */
typedef struct {
    size_t variable;
    float own, next;
} tap;

typedef struct {
    float *torus;        /* [x][depth] */
    fftwf_complex *half; /* its Fourier transform */
} workspace;

struct circulant {
    grid nodes;
    int across, down; /* of the torus */
    size_t variables;
    tap *taps;
    workspace *spaces;
    fftwf_plan plan;
    arena heap;
};

/* At least twice the nodes less one, with no prime factor that FFTW is slow for. */
static int torus_size(int nodes)
{
    for (int size = 2 * nodes;; size += 2) {
        int rest = size;
        for (int prime = 2; prime <= 5; prime++)
            while (rest % prime == 0)
                rest /= prime;
        if (rest == 1)
            return size;
    }
}

size_t circulant_frequencies(const grid *nodes)
{
    return (size_t)torus_size(nodes->nx) * (size_t)torus_size(nodes->nz);
}

static size_t torus_points(const circulant *field)
{
    return (size_t)field->across * (size_t)field->down;
}

static void hartley(const circulant *field, const workspace *space)
{
    fftwf_execute_dft_r2c(field->plan, space->torus, space->half);
    int width = field->down / 2 + 1;
    for (int i = 0; i < field->across; i++) {
        float *row = space->torus + i * field->down;
        fftwf_complex *own = space->half + i * width;
        fftwf_complex *mirror = space->half + (field->across - i) % field->across * width;
        for (int j = 0; j < width; j++)
            row[j] = crealf(own[j]) - cimagf(own[j]);
        for (int j = width; j < field->down; j++)
            row[j] = crealf(mirror[field->down - j]) + cimagf(mirror[field->down - j]);
    }
}

static double matern_correlation(double shape, double lag)
{
    return exp(shape * log(lag / 2) + M_LN2 + gsl_sf_bessel_lnKnu(shape, lag) -
               gsl_sf_lngamma(shape));
}

/* Evenly in the root of the lag, which follows the cusp at 0. Returns the last lag. */
static double tabulate(double shape, float table[TABLE + 1])
{
    double reach = 4;
    while (matern_correlation(shape, reach) > NEGLIGIBLE)
        reach *= 1.25;
    table[0] = 1;
    for (int i = 1; i < TABLE; i++)
        table[i] = (float)matern_correlation(shape, reach * pow((double)i / TABLE, 2));
    table[TABLE] = 0;
    return reach;
}

/* The cure for streaks is to transform the covariance on a larger domain and keep every fourth
 * frequency. Folding that domain onto the torus gives the same, with a smaller transform. */
static void fold_covariance(const circulant *field, const matern *model, float *torus)
{
    float table[TABLE + 1];
    double reach = tabulate(model->shape, table);
    double lengths =
        sqrt(M_PI) * exp(gsl_sf_lngamma(model->shape + 0.5) - gsl_sf_lngamma(model->shape));
    double major = field->nodes.step_m * lengths / model->scale_m / reach;
    double minor = major / model->ratio;
    double sine = sin(model->angle_deg * M_PI / 180);
    double cosine = cos(model->angle_deg * M_PI / 180);
    /* The squared lag, as a share of the reach, is xx i^2 + 2 xz i j + zz j^2. */
    double xx = pow(major * sine, 2) + pow(minor * cosine, 2);
    double zz = pow(major * cosine, 2) + pow(minor * sine, 2);
    double xz = (major * major - minor * minor) * sine * cosine;
    int most_j = EXTENSION / 2 * field->down;
    memset(torus, 0, torus_points(field) * sizeof *torus);
    for (int i = 0; i < EXTENSION / 2 * field->across; i++) {
        double middle = -xz * i / zz;
        double least = (xx - xz * xz / zz) * i * i;
        if (least >= 1)
            break;
        double half = sqrt((1 - least) / zz);
        int first = (int)fmin(fmax(ceil(middle - half), 1 - most_j), most_j);
        int last = (int)fmax(fmin(floor(middle + half), most_j - 1), -most_j);
        float *row = torus + i % field->across * field->down;
        /* The other half plane is the mirror image, which the even part of the transform adds. */
        float copies = i == 0 ? 1 : 2;
        for (int j = first, at = (first + most_j) % field->down; j <= last; j++) {
            float place = TABLE * sqrtf(sqrtf((float)(least + zz * (j - middle) * (j - middle))));
            int entry = place < TABLE ? (int)place : TABLE - 1;
            row[at] +=
                copies * (table[entry] + (place - entry) * (table[entry + 1] - table[entry]));
            at = at + 1 < field->down ? at + 1 : 0;
        }
    }
}

void circulant_spectrum(const circulant *field, int worker, const matern *model, float *amplitude)
{
    const workspace *space = &field->spaces[worker];
    fold_covariance(field, model, space->torus);
    hartley(field, space);
    double total = 0;
    for (int i = 0; i < field->across; i++) {
        const float *own = space->torus + i * field->down;
        const float *mirror = space->torus + (field->across - i) % field->across * field->down;
        for (int j = 0; j < field->down; j++) {
            float even = own[j] + mirror[j ? field->down - j : 0];
            amplitude[i * field->down + j] = even > 0 ? even : 0;
            total += amplitude[i * field->down + j];
        }
    }
    float unit = (float)(model->sd * model->sd / total);
    for (size_t k = 0; k < torus_points(field); k++)
        amplitude[k] = sqrtf(unit * amplitude[k]);
}

/* The paper's fixed permutation, drawn in rounds from the strongest frequencies down, so that two
 * strong ones never get the same score. The weights keep each score's variance at 1. */
static bool deal_taps(circulant *field, const matern *typical, uint64_t seed)
{
    size_t count = torus_points(field);
    size_t variables = field->variables;
    float *amplitude = ARENA_NEW(&field->heap, float, count);
    size_t *order = ARENA_NEW(&field->heap, size_t, count);
    size_t *hand = ARENA_NEW(&field->heap, size_t, variables);
    if (field->heap.failed)
        return false;
    circulant_spectrum(field, 0, typical, amplitude);
    gsl_sort_float_index(order, amplitude, 1, count);
    for (size_t i = 0; i < variables; i++)
        hand[i] = i;
    random_stream stream = random_start(seed, 0);
    for (size_t rank = 0, dealt = 0; rank < count; rank++) {
        size_t drawn = dealt + (size_t)(random_uniform(&stream) * (double)(variables - dealt));
        size_t variable = hand[drawn];
        hand[drawn] = hand[dealt];
        hand[dealt] = variable;
        dealt = dealt + 1 < variables ? dealt + 1 : 0;
        double way = rank < variables ? 0 : random_uniform(&stream);
        /* With one sign for all, the weak frequencies would add up to a spike at the origin. */
        double norm = hypot(way, 1 - way) * (random_bits(&stream) & 1 ? 1 : -1);
        field->taps[order[count - 1 - rank]] =
            (tap){variable, (float)((1 - way) / norm), (float)(way / norm)};
    }
    return true;
}

static bool prepare(circulant *field, int workers)
{
    size_t count = torus_points(field);
    field->taps = ARENA_NEW(&field->heap, tap, count);
    field->spaces = ARENA_NEW(&field->heap, workspace, (size_t)workers);
    for (int worker = 0; field->spaces && worker < workers; worker++)
        field->spaces[worker] = (workspace){ARENA_NEW(&field->heap, float, count),
                                            ARENA_NEW(&field->heap, fftwf_complex, count)};
    if (!field->spaces || field->heap.failed)
        return false;
    /* A measured plan could differ from run to run, and the last bits with it. */
    field->plan = fftwf_plan_dft_r2c_2d(field->across, field->down, field->spaces[0].torus,
                                        field->spaces[0].half, FFTW_ESTIMATE);
    return field->plan;
}

circulant *circulant_new(const grid *nodes, size_t variables, const matern *typical, uint64_t seed,
                         int workers, error *err)
{
    circulant *field = malloc(sizeof *field);
    if (field)
        *field = (circulant){*nodes, torus_size(nodes->nx), torus_size(nodes->nz),
                             .variables = variables};
    if (field && prepare(field, workers) && deal_taps(field, typical, seed))
        return field;
    circulant_free(field);
    (void)FAIL_MEMORY(err);
    return NULL;
}

void circulant_free(circulant *field)
{
    if (!field)
        return;
    if (field->plan)
        fftwf_destroy_plan(field->plan);
    arena_free(&field->heap);
    free(field);
}

static size_t next_variable(const circulant *field, const tap *at)
{
    return at->variable + 1 < field->variables ? at->variable + 1 : 0;
}

void circulant_simulate(const circulant *field, int worker, const float *amplitude,
                        const float *variables, float *values)
{
    const workspace *space = &field->spaces[worker];
    for (size_t k = 0; k < torus_points(field); k++) {
        const tap *at = &field->taps[k];
        space->torus[k] = amplitude[k] * (at->own * variables[at->variable] +
                                          at->next * variables[next_variable(field, at)]);
    }
    hartley(field, space);
    for (int i = 0; i < field->nodes.nx; i++)
        memcpy(values + i * field->nodes.nz, space->torus + i * field->down,
               (size_t)field->nodes.nz * sizeof *values);
}

/* The transform stays in the worker's space. */
static const float *transform(const circulant *field, int worker, const float *weights)
{
    const workspace *space = &field->spaces[worker];
    memset(space->torus, 0, torus_points(field) * sizeof *weights);
    for (int i = 0; i < field->nodes.nx; i++)
        memcpy(space->torus + i * field->down, weights + i * field->nodes.nz,
               (size_t)field->nodes.nz * sizeof *weights);
    hartley(field, space);
    return space->torus;
}

void circulant_project(const circulant *field, int worker, const float *amplitude,
                       const float *weights, float *variables)
{
    const float *spectrum = transform(field, worker, weights);
    memset(variables, 0, field->variables * sizeof *variables);
    for (size_t k = 0; k < torus_points(field); k++) {
        const tap *at = &field->taps[k];
        variables[at->variable] += at->own * amplitude[k] * spectrum[k];
        variables[next_variable(field, at)] += at->next * amplitude[k] * spectrum[k];
    }
}

void circulant_transform(const circulant *field, int worker, const float *weights, size_t stride,
                         float *spectrum)
{
    const float *own = transform(field, worker, weights);
    for (size_t k = 0; k < torus_points(field); k++)
        spectrum[k * stride] = own[k];
}

void circulant_reduce(const circulant *field, const float *amplitude, const float *least,
                      const float *spectra, size_t count, float *slopes)
{
    memset(slopes, 0, field->variables * count * sizeof *slopes);
    for (size_t k = 0; k < torus_points(field); k++) {
        const tap *at = &field->taps[k];
        if (amplitude[k] < least[k])
            continue;
        cblas_saxpy((int)count, amplitude[k] * at->own, spectra + k * count, 1,
                    slopes + at->variable * count, 1);
        cblas_saxpy((int)count, amplitude[k] * at->next, spectra + k * count, 1,
                    slopes + next_variable(field, at) * count, 1);
    }
}
