/* The cycles that the sweeps take for one update, beside those of a square root and a division.
 *
 *     probe_cycles MODEL PAIRS REFINE
 *
 * An update is one triangle crossed for one vector of sources, and holds one square root. Virtual
 * machines hide the cycle counter, so the clock is measured by a chain of additions. */
#include "cli/pairs.h"
#include "forward/horizon.h"
#include "forward/model.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

/* The same sweeps with one source to a vector, to count their square roots. */
static long roots;
typedef float lanes;
#define TARGET
#define splat(value) ((float)(value))
#define least fminf
#define most fmaxf
#define root(value) (roots++, sqrtf(value))
#define any_less(a, b) ((a) < (b))
#define if_less(a, b, yes, no) ((a) < (b) ? (yes) : (no))
#include "forward/sweep.inc"

enum { TRIALS = 100, OPERATIONS = 200000 };

static double seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

/* Each addition waits one cycle for the one before. */
static void add_in_turn(void)
{
    unsigned long sum = 1;
#pragma GCC unroll 16
    for (int i = 0; i < OPERATIONS; i++) {
        sum += sum;
        __asm__ volatile("" : "+r"(sum));
    }
}

typedef struct {
    void (*take_roots)(void), (*divide)(void);
} divider;

#ifdef __x86_64__
#include <immintrin.h>

/* None of these operations waits for another, and the compiler may neither hoist nor drop them. */
#define REPEAT(name, set, type, operation)                                                         \
    __attribute__((target(set))) static void name(void)                                            \
    {                                                                                              \
        type a = (type){0} + 1.2345F;                                                              \
        type b = a + 1;                                                                            \
        for (int i = 0; i < OPERATIONS; i++) {                                                     \
            __asm__ volatile("" : "+v"(a), "+v"(b));                                               \
            __asm__ volatile("" : : "v"(operation));                                               \
        }                                                                                          \
    }
REPEAT(roots_of_4, "sse2", __m128, _mm_sqrt_ps(a))
REPEAT(roots_of_8, "avx2", __m256, _mm256_sqrt_ps(a))
REPEAT(roots_of_16, "avx512f", __m512, _mm512_sqrt_ps(a))
REPEAT(quotients_of_4, "sse2", __m128, a / b)
REPEAT(quotients_of_8, "avx2", __m256, a / b)
REPEAT(quotients_of_16, "avx512f", __m512, a / b)

/* By the lanes of a vector. */
static const divider DIVIDERS[SWEEP_LANES + 1] = {[4] = {roots_of_4, quotients_of_4},
                                                  [8] = {roots_of_8, quotients_of_8},
                                                  [16] = {roots_of_16, quotients_of_16}};
#else
static const divider DIVIDERS[SWEEP_LANES + 1];
#endif

static double least_seconds(void (*work)(void))
{
    double best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double began = seconds();
        work();
        best = fmin(best, seconds() - began);
    }
    return best / OPERATIONS;
}

static double sweep_seconds(const sweeper *kernel, const mesh *ground, const batch *group,
                            wavefield *waves)
{
    double best = INFINITY;
    for (int trial = 0; trial < TRIALS; trial++) {
        double began = seconds();
        horizon_sweep(kernel, ground, group, waves);
        best = fmin(best, seconds() - began);
    }
    return best;
}

static void measure(const mesh *ground, const batch *batches, size_t count, wavefield *waves)
{
    const sweeper *kernel = sweeper_find(SIMD_BEST);
    double cycle = least_seconds(add_in_turn);
    double total = 0;
    for (const batch *group = batches; group < batches + count; group++) {
        total += sweep_seconds(kernel, ground, group, waves);
        horizon_sweep(&(sweeper){.spread = spread}, ground, group, waves);
    }
    printf("lanes %d\nclock_ghz %g\n", kernel->lanes, 1e-9 / cycle);
    printf("updates_per_node %g\n",
           (double)roots / (double)(grid_nodes(&ground->nodes) * count * SWEEP_LANES));
    printf("cycles_per_update %g\n", total / cycle / ((double)roots / kernel->lanes));
    const divider *unit = &DIVIDERS[kernel->lanes];
    if (unit->divide) {
        printf("cycles_per_root %g\n", least_seconds(unit->take_roots) / cycle);
        printf("cycles_per_division %g\n", least_seconds(unit->divide) / cycle);
    }
}

static bool run(const grid *nodes, const float *slowness_ns_m, const survey *pairs, int refine,
                error *err)
{
    arena heap = {0};
    mesh ground;
    bool done = mesh_start(&ground, nodes, refine, false, &heap, err);
    if (done) {
        size_t count = 0;
        batch *batches = sources_batch(&ground, pairs->picks, pairs->count, &count, &heap);
        wavefield waves = sources_field(&ground, &heap);
        mesh_fill(&ground, slowness_ns_m);
        done = !heap.failed || FAIL_MEMORY(err);
        if (done)
            measure(&ground, batches, count, &waves);
    }
    arena_free(&heap);
    return done;
}

int main(int argc, char **argv)
{
    error err = {.message = "usage: probe_cycles MODEL PAIRS REFINE"};
    grid nodes;
    float *slowness_ns_m = NULL;
    survey pairs = {0};
    bool done = argc == 4 && model_read(argv[1], &nodes, &slowness_ns_m, &err) &&
                pairs_read(argv[2], NULL, NULL, &pairs, &err) &&
                run(&nodes, slowness_ns_m, &pairs, (int)strtol(argv[3], NULL, 10), &err);
    if (!done)
        fprintf(stderr, "%s\n", err.message);
    free(slowness_ns_m);
    survey_free(&pairs);
    return !done;
}
