/* ADOL-C's side of the engine's benchmark. Each function works on the tape that was recorded last. */
#ifndef XGNN_BENCH_AD_PEER_H
#define XGNN_BENCH_AD_PEER_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

enum { HIDDEN = 50 };

/* A 2-50-50-1 network with tanh. */
typedef struct {
    double first[HIDDEN][2], first_bias[HIDDEN], second[HIDDEN][HIDDEN], second_bias[HIDDEN], last[HIDDEN];
} network;

void peer_record_rosenbrock(size_t n, const double *x);
void peer_record_network(const network *weights);
void peer_gradient(size_t n, const double *x, double *result);
void peer_hvp(size_t n, double *x, double *v, double *result);
void peer_laplacians(size_t count, const double *points, double *results);

#ifdef __cplusplus
}
#endif

#endif
