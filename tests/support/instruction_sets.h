/* The versions of a kernel that this processor can run. */
#ifndef XGNN_TESTS_INSTRUCTION_SETS_H
#define XGNN_TESTS_INSTRUCTION_SETS_H

#include "ad/replay/dispatch.h"

/* The processor has this set and all before it. */
static inline xgi_instruction_set widest_set(void) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma"))
        return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") ? XGI_AVX512_SET : XGI_AVX2_SET;
#endif
    return XGI_PORTABLE_SET;
}

#endif
