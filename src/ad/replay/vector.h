/* A vector of doubles in the instruction set that the including file is compiled for. */
#ifndef XGNN_AD_REPLAY_VECTOR_H
#define XGNN_AD_REPLAY_VECTOR_H

#include "ad/graph/primitives.h"

#include <math.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

/* SLEEF's "finz" functions give a lane the same bits whatever its neighbours hold. */
#if defined(XGI_AVX512)
#define WIDTH 8
#define KERNELS avx512
#define INTRINSIC(name) _mm512_##name##_pd
#define SLEEF(name, accuracy) Sleef_finz_##name##d8_##accuracy##avx512f
#elif defined(XGI_AVX2)
#define WIDTH 4
#define KERNELS avx2
#define INTRINSIC(name) _mm256_##name##_pd
#define SLEEF(name, accuracy) Sleef_finz_##name##d4_##accuracy##avx2
#else
#define WIDTH 2
#define KERNELS portable
#endif

#ifdef SLEEF
#include <immintrin.h>
#include <sleef.h>
#endif

typedef double vector __attribute__((vector_size(WIDTH * sizeof(double))));
typedef uint64_t bits __attribute__((vector_size(WIDTH * sizeof(double))));

XGI_INLINE vector splat(double value) {
    return value - (vector){0};
}

/* `then` in the lanes where a comparison holds. */
#define CHOOSE(comparison, then, otherwise)                                                                            \
    ((vector)(((bits)(comparison) & (bits)(then)) | (~(bits)(comparison) & (bits)(otherwise))))

XGI_INLINE vector magnitude(vector a) {
    return (vector)((bits)a & ~(bits)splat(-0.0));
}

XGI_INLINE vector mul_add(vector a, vector b, vector c) {
#ifdef INTRINSIC
    return INTRINSIC(fmadd)(a, b, c);
#else
    return a * b + c;
#endif
}

#ifdef XGI_AVX2
XGI_INLINE __m256i first_lanes(size_t count) {
    return _mm256_cmpgt_epi64(_mm256_set1_epi64x((long long)count), _mm256_setr_epi64x(0, 1, 2, 3));
}
#endif

/* The first `count` lanes, with zeros in the others. This has no branch where the instruction set has masks. */
XGI_INLINE vector load_some(const double *from, size_t count) {
#if defined(XGI_AVX512)
    return _mm512_maskz_loadu_pd((__mmask8)((1U << count) - 1), from);
#elif defined(XGI_AVX2)
    return _mm256_maskload_pd(from, first_lanes(count));
#else
    return (vector){from[0], count > 1 ? from[1] : 0};
#endif
}

XGI_INLINE vector load(const double *from, size_t count) {
    if (count != WIDTH)
        return load_some(from, count);
    vector value;
    memcpy(&value, from, sizeof value);
    return value;
}

XGI_INLINE void store(double *to, size_t count, vector value) {
    if (count == WIDTH) {
        memcpy(to, &value, sizeof value);
        return;
    }
#if defined(XGI_AVX512)
    _mm512_mask_storeu_pd(to, (__mmask8)((1U << count) - 1), value);
#elif defined(XGI_AVX2)
    _mm256_maskstore_pd(to, first_lanes(count), value);
#else
    to[0] = value[0];
#endif
}

XGI_INLINE double lane_sum(vector a) {
#if defined(XGI_AVX512)
    return _mm512_reduce_add_pd(a);
#elif defined(XGI_AVX2)
    return (a[0] + a[2]) + (a[1] + a[3]);
#else
    return a[0] + a[1];
#endif
}

/* Lane k of the result is the sum of the lanes of a[k], for k < WIDTH. */
XGI_INLINE vector lane_sums(const vector *a) {
#if defined(XGI_AVX512)
    vector pairs[4], halves[2];
    for (size_t k = 0; k < 4; k++)
        pairs[k] = _mm512_unpacklo_pd(a[2 * k], a[2 * k + 1]) + _mm512_unpackhi_pd(a[2 * k], a[2 * k + 1]);
    for (size_t k = 0; k < 2; k++)
        halves[k] = _mm512_shuffle_f64x2(pairs[2 * k], pairs[2 * k + 1], 0x88) +
                    _mm512_shuffle_f64x2(pairs[2 * k], pairs[2 * k + 1], 0xdd);
    return _mm512_shuffle_f64x2(halves[0], halves[1], 0x88) + _mm512_shuffle_f64x2(halves[0], halves[1], 0xdd);
#elif defined(XGI_AVX2)
    const vector low = _mm256_hadd_pd(a[0], a[1]), high = _mm256_hadd_pd(a[2], a[3]);
    return _mm256_permute2f128_pd(low, high, 0x20) + _mm256_permute2f128_pd(low, high, 0x31);
#else
    return (vector){lane_sum(a[0]), lane_sum(a[1])};
#endif
}

#endif
