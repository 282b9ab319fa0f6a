/* Gauss-Legendre rules, by Newton's method from Tricomi's estimate of the zeros of P_n. The recurrence is written in
 * y = 1 - x and the differences P_k - P_(k-1), so nodes and weights near the ends keep their relative accuracy. */
#include "pde/geometry/mesh.h"

#include <math.h>

/* Returns P_n(1 - y), and sets (1 - x^2) P_n'(x). */
static double legendre(size_t order, double y, double *scaled_slope) {
    double value = 1, difference = 0;
    for (size_t i = 0; i < order; i++) {
        const double k = (double)i, share = k / (k + 1);
        difference = share * difference - (1 + share) * y * value;
        value += difference;
    }
    *scaled_slope = (double)order * (y * value - difference);
    return value;
}

void xgi_gauss_legendre(size_t order, double *nodes, double *weights) {
    const double n = (double)order;
    for (size_t k = 0; 2 * k < order; k++) {
        double y = 1 - (1 - (n - 1) / (8 * n * n * n)) * cos(M_PI * ((double)k + 0.75) / (n + 0.5)), slope, step;
        /* Convergence is quadratic, and (1 - x^2) P_n' is stationary at a zero: both are exact after such a step. */
        do {
            const double value = legendre(order, y, &slope);
            step = value * y * (2 - y) / slope;
            y += step;
        } while (fabs(step) * n > 1e-9 * sqrt(y));
        nodes[k] = 2 * k + 1 == order ? 0.5 : y / 2;
        nodes[order - 1 - k] = 1 - nodes[k];
        weights[k] = weights[order - 1 - k] = y * (2 - y) / (slope * slope);
    }
}
