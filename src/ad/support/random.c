#include "ad/support/random.h"

#include <math.h>

/* The SplitMix64 generator: a Weyl sequence through a mixing function. */
static uint64_t next_bits(xgi_random *random) {
    random->state += UINT64_C(0x9e3779b97f4a7c15);
    uint64_t bits = random->state;
    bits = (bits ^ (bits >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ (bits >> 27)) * UINT64_C(0x94d049bb133111eb);
    return bits ^ (bits >> 31);
}

double xgi_random_uniform(xgi_random *random, double low, double high) {
    return low + (high - low) * ldexp((double)(next_bits(random) >> 11), -53);
}

/* The Box-Muller transform. */
double xgi_random_normal(xgi_random *random) {
    const double radius = sqrt(-2 * log(1 - xgi_random_uniform(random, 0, 1)));
    return radius * cos(xgi_random_uniform(random, 0, 2 * M_PI));
}
