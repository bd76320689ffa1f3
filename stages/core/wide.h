/* WIDE marks a function that is also compiled for AVX2, which is then chosen at run time. */
#pragma once

/* The choice is made before ThreadSanitizer has started, and would crash it. */
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define WIDE                                                                                       \
    __attribute__((target_clones("arch=x86-64-v3", "default"), optimize("O3", "fp-contract="       \
                                                                              "fast")))
#else
#define WIDE
#endif

/* Eight floats, at any float's address. */
typedef float wide_floats __attribute__((vector_size(32), aligned(4), may_alias));
