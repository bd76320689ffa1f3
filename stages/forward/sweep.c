#include "forward/sweep.h"

const sweeper *sweeper_find(simd_kind simd)
{
    bool best = simd == SIMD_BEST;
#ifdef __x86_64__
    if ((best || simd == SIMD_AVX512) && __builtin_cpu_supports("avx512f"))
        return &SWEEPER_AVX512;
    if ((best || simd == SIMD_AVX2) && __builtin_cpu_supports("avx2") &&
        __builtin_cpu_supports("fma"))
        return &SWEEPER_AVX2;
#endif
    return best || simd == SIMD_PORTABLE ? &SWEEPER_PORTABLE : NULL;
}
