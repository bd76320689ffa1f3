/* The sweeps with AVX2: two vectors of 8 sources. */
#include "forward/sweep.h"

#ifdef __x86_64__
#include <immintrin.h>

#define TARGET __attribute__((target("avx2,fma")))
typedef __m256 lanes;

#define splat _mm256_set1_ps
#define least _mm256_min_ps
#define most _mm256_max_ps
#define root _mm256_sqrt_ps
#define any_less(a, b) (_mm256_movemask_ps(_mm256_cmp_ps(a, b, _CMP_LT_OQ)) != 0)
#define if_less(a, b, yes, no) _mm256_blendv_ps(no, yes, _mm256_cmp_ps(a, b, _CMP_LT_OQ))

#include "forward/sweep.inc"

#include "forward/adjoint.inc"

const sweeper SWEEPER_AVX2 = {8, spread, retrace};
#endif
