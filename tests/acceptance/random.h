/* Seeded random domains. */
#ifndef XGNN_TESTS_RANDOM_H
#define XGNN_TESTS_RANDOM_H

#include "acceptance.h"

/* SplitMix64 */
static inline double uniform(uint64_t *state, double low, double high) {
    uint64_t z = *state += 0x9e3779b97f4a7c15;
    z = (z ^ (z >> 30)) * 0xbf58476d1ce4e5b9;
    z = (z ^ (z >> 27)) * 0x94d049bb133111eb;
    return low + (high - low) * ldexp((double)((z ^ (z >> 31)) >> 11), -53);
}

static inline bool re_entrant(xg_corner corner) {
    return xg_corner_opening(corner) > M_PI;
}

/* Five to nine vertices, counterclockwise in the unit disc, with at least one opening above 200 degrees. */
static inline plane random_polygon(uint64_t *random) {
    for (;;) {
        const size_t count = (size_t)uniform(random, 5, 10);
        double vertices[2 * MOST_VERTICES];
        for (size_t k = 0; k < count; k++) {
            const double angle = 2 * M_PI * ((double)k + uniform(random, -0.35, 0.35)) / (double)count;
            const double radius = uniform(random, 0.15, 1);
            vertices[2 * k] = radius * cos(angle);
            vertices[2 * k + 1] = radius * sin(angle);
        }
        const plane self = plane_on(count, vertices);
        assert_null(xg_problem_error(self.problem));
        for (size_t k = 0; k < count; k++)
            if (xg_corner_opening(xg_vertex(self.domain, k)) > M_PI * 200 / 180)
                return self;
        xg_problem_free(self.problem);
    }
}

#endif
