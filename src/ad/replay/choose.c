/* The choice of kernels, by the processor and the environment. */
#include "ad/replay/dispatch.h"
#include "ad/replay/plan.h"

#include <stdlib.h>
#include <string.h>

const xgi_kernels *xgi_kernels_available(size_t index) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && index-- == 0)
        return &xgi_kernels_avx512;
    if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma") && index-- == 0)
        return &xgi_kernels_avx2;
#endif
    return index == 0 ? &xgi_kernels_portable : NULL;
}

const xgi_kernels *xgi_kernels_choose(xgi_error *error) {
    const char *wanted = getenv("XGNN_KERNELS");
    for (size_t index = 0; xgi_kernels_available(index); index++)
        if (!wanted || !*wanted || strcmp(wanted, xgi_kernels_available(index)->name) == 0)
            return xgi_kernels_available(index);
    xgi_error_set(error, "XGNN_KERNELS: \"%s\" is not avx512, avx2 or portable, or this processor lacks it", wanted);
    return NULL;
}

xgi_instruction_set xgi_choose_instruction_set(xgi_error *error) {
    const xgi_kernels *kernels = xgi_kernels_choose(error);
    const char *name = kernels ? kernels->name : "";
    return strcmp(name, "avx512") == 0 ? XGI_AVX512_SET : strcmp(name, "avx2") == 0 ? XGI_AVX2_SET : XGI_PORTABLE_SET;
}
