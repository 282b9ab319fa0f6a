#include "ad_tanh.h"

#include <sleef.h>

#ifdef __x86_64__
/* sleef.h declares these only for a file that is compiled for their instruction set as a whole. */
__m512d Sleef_tanhd8_u35avx512f(__m512d x); // NOLINT(readability-redundant-declaration)
__m256d Sleef_tanhd4_u35avx2(__m256d x);    // NOLINT(readability-redundant-declaration)

__attribute__((target("avx512f"))) static void tanh_avx512(size_t count, const double *x, double *y) {
    for (size_t i = 0; i < count; i += 8)
        _mm512_storeu_pd(y + i, Sleef_tanhd8_u35avx512f(_mm512_loadu_pd(x + i)));
}

__attribute__((target("avx2"))) static void tanh_avx2(size_t count, const double *x, double *y) {
    for (size_t i = 0; i < count; i += 4)
        _mm256_storeu_pd(y + i, Sleef_tanhd4_u35avx2(_mm256_loadu_pd(x + i)));
}
#endif

void bare_tanh(size_t count, const double *x, double *y) {
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx2")) {
        (__builtin_cpu_supports("avx512f") ? tanh_avx512 : tanh_avx2)(count, x, y);
        return;
    }
#endif
    for (size_t i = 0; i < count; i++)
        y[i] = Sleef_tanh_u35(x[i]);
}
