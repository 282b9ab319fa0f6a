#ifndef XGNN_BENCH_AD_TANH_H
#define XGNN_BENCH_AD_TANH_H

#include <stddef.h>

/* SLEEF's tanh of 3.5 ulp in the widest vectors of the processor. The count is a multiple of 8. */
void bare_tanh(size_t count, const double *x, double *y);

#endif
