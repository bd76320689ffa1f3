/* The AVX-512 sweeps on a processor without it: their own source, with SIMDe's intrinsics. They
 * take the place of the portable sweeps, which the linker then leaves out. */
#include "check.h"

#include "core/random.h"
#include "forward/eikonal.h"

#include <math.h>

#ifdef __x86_64__
#include <immintrin.h>
#include <simde/x86/avx512/blend.h>
#include <simde/x86/avx512/cmp.h>
#include <simde/x86/avx512/max.h>
#include <simde/x86/avx512/min.h>
#include <simde/x86/avx512/set1.h>
#include <simde/x86/avx512/sqrt.h>

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,bugprone-suspicious-include)
#undef _mm512_cmp_ps_mask
#undef _mm512_mask_blend_ps
#define __m512 simde__m512
#define _mm512_set1_ps simde_mm512_set1_ps
#define _mm512_min_ps simde_mm512_min_ps
#define _mm512_max_ps simde_mm512_max_ps
#define _mm512_sqrt_ps simde_mm512_sqrt_ps
#define _mm512_cmp_ps_mask simde_mm512_cmp_ps_mask
#define _mm512_mask_blend_ps simde_mm512_mask_blend_ps
#define target(set)
#define SWEEPER_AVX512 SWEEPER_PORTABLE
#include "forward/sweep_avx512.c"
// NOLINTEND(bugprone-reserved-identifier,cert-dcl*,bugprone-suspicious-include)
#endif

enum { NX = 15, NZ = 33, NODES = NX * NZ, STATIONS = 19, PAIRS = STATIONS * STATIONS };

typedef struct {
    float solved_ns[PAIRS], traced_ns[PAIRS], gradient_m[NODES];
} answers;

/* One full batch of sources and part of another, in rough ground under air. */
static answers answers_of(simd_kind simd)
{
    random_stream stream = random_start(1, 0);
    float slowness_ns_m[NODES];
    for (int node = 0; node < NODES; node++)
        slowness_ns_m[node] = (float)(9 * exp(0.15 * random_normal(&stream)));
    pick pairs[PAIRS];
    float weight[PAIRS];
    for (int tx = 0; tx < STATIONS; tx++)
        for (int rx = 0; rx < STATIONS; rx++) {
            pairs[tx * STATIONS + rx] = (pick){0.03, 0.1 + 0.33 * tx, 2.3, 0.2 + 0.32 * rx, 0, 0};
            weight[tx * STATIONS + rx] = (float)random_normal(&stream);
        }
    error err;
    answers found;
    const grid nodes = {-0.2, 0, 0.2, NX, NZ};
    eikonal *solver = eikonal_new(&nodes, pairs, PAIRS, (eikonal_options){1, true, simd}, &err);
    assert_true(solver && eikonal_keep_fields(solver, &err));
    eikonal_solve(solver, slowness_ns_m, found.solved_ns);
    eikonal_gradient(solver, weight, found.gradient_m);
    assert_true(eikonal_trace(solver, slowness_ns_m, found.traced_ns, NULL, &err));
    eikonal_free(solver);
    return found;
}

static void agrees_with_avx2(void **state)
{
    (void)state;
    if (!eikonal_supports(SIMD_AVX2))
        skip();
#ifdef __x86_64__
    assert_int_equal(sweeper_find(SIMD_PORTABLE)->lanes, 16);
#endif
    answers emulated = answers_of(SIMD_PORTABLE);
    answers native = answers_of(SIMD_AVX2);
    for (int i = 0; i < PAIRS; i++) {
        assert_near(emulated.solved_ns[i], native.solved_ns[i], 1e-4);
        assert_near(emulated.traced_ns[i], native.traced_ns[i], 0.01);
    }
    for (int node = 0; node < NODES; node++)
        assert_near(emulated.gradient_m[node], native.gradient_m[node], 0.002);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(agrees_with_avx2)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
