/* Functions that are compiled once for each instruction set, and picked at run time. */
#ifndef XGNN_AD_REPLAY_DISPATCH_H
#define XGNN_AD_REPLAY_DISPATCH_H

#include "ad/support/error.h"

typedef enum { XGI_PORTABLE_SET, XGI_AVX2_SET, XGI_AVX512_SET } xgi_instruction_set;

/* The set that the engine's own kernels use. */
xgi_instruction_set xgi_choose_instruction_set(xgi_error *error);

/* Declares the versions of a function of this type. */
#define XGI_VERSIONS(type, name) type name##_portable, name##_avx2, name##_avx512

#ifdef __x86_64__
#define XGI_PICK(set, name)                                                                                            \
    ((set) == XGI_AVX512_SET ? name##_avx512 : (set) == XGI_AVX2_SET ? name##_avx2 : name##_portable)
#else
#define XGI_PICK(set, name) ((void)(set), name##_portable)
#endif

/* The version that the including file defines. */
#if defined(XGI_AVX512)
#define XGI_THIS_VERSION(name) name##_avx512
#elif defined(XGI_AVX2)
#define XGI_THIS_VERSION(name) name##_avx2
#else
#define XGI_THIS_VERSION(name) name##_portable
#endif

#endif
