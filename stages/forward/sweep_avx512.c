/* The sweeps with AVX-512: one vector of 16 sources. */
#include "forward/sweep.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx512f")))
typedef __m512 lanes;

#define splat _mm512_set1_ps
#define least _mm512_min_ps
#define most _mm512_max_ps
#define root _mm512_sqrt_ps
#define any_less(a, b) (_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ) != 0)
#define if_less(a, b, yes, no) _mm512_mask_blend_ps(_mm512_cmp_ps_mask(a, b, _CMP_LT_OQ), no, yes)

#include "forward/sweep.inc"

#include "forward/adjoint.inc"

const sweeper SWEEPER_AVX512 = {16, spread, retrace};
#endif
