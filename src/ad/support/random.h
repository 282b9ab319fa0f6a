/* Seeded random numbers that are the same on every platform. */
#ifndef XGNN_AD_SUPPORT_RANDOM_H
#define XGNN_AD_SUPPORT_RANDOM_H

#include <stdint.h>

/* Starts as `xgi_random random = {seed}`. */
typedef struct {
    uint64_t state;
} xgi_random;

double xgi_random_uniform(xgi_random *random, double low, double high);
double xgi_random_normal(xgi_random *random);

#endif
