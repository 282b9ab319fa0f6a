/* The exponents of the closed-form families, for an opening w.
 *
 * Laplace: multiples of pi / w, less a half for mixed edges. Stokes: z = m w solves sin z = k z, with k = -sin(w) / w
 * for even modes and sin(w) / w for odd ones. Each hump of the sine that has the sign of k holds two real roots or a
 * conjugate pair. With x measured from the hump's start s, a pair has cos x = |k| y / sinh y and
 * sin x cosh y = |k| (s + x), which is one monotone equation in y. So bisection finds every root. */
#include "xgnn/pde.h"

#include <math.h>

typedef struct {
    double start, slope; /* s and |k| */
} hump;

static double real_gap(hump self, double x) {
    return sin(x) - self.slope * (self.start + x);
}

static double place_of_pair(hump self, double y) {
    return acos(self.slope * y / sinh(y));
}

static double complex_gap(hump self, double y) {
    const double x = place_of_pair(self, y);
    return sin(x) * cosh(y) - self.slope * (self.start + x);
}

static double bisect(double (*gap)(hump, double), hump self, double negative, double positive) {
    for (int step = 0; step < 100; step++) {
        const double middle = (negative + positive) / 2;
        *(gap(self, middle) < 0 ? &negative : &positive) = middle;
    }
    return (negative + positive) / 2;
}

/* Writes the hump's roots z other than 0, one of a pair, and returns their number. */
static size_t roots_of_hump(hump self, double *real, double *imag) {
    const double top = acos(self.slope);
    if (real_gap(self, top) < 0) {
        imag[0] = bisect(complex_gap, self, 0, 2 + log(4 * (self.start + M_PI)));
        real[0] = self.start + place_of_pair(self, imag[0]);
        return 1;
    }
    imag[0] = imag[1] = 0;
    real[0] = self.start + bisect(real_gap, self, 0, top);
    real[self.start > 0] = self.start + bisect(real_gap, self, M_PI, top);
    return self.start > 0 ? 2 : 1;
}

/* The odd family has the root m = 1 at every opening, for which its stream function vanishes. */
static void stokes_exponents(bool odd, double opening, size_t count, double *real, double *imag) {
    const double k = (odd ? 1 : -1) * sin(opening) / opening;
    bool skip = odd;
    for (size_t index = k < 0, found = 0; found < count; index += 2) {
        double x[2] = {0}, y[2] = {0};
        const size_t roots = roots_of_hump((hump){M_PI * (double)index, fabs(k)}, x, y);
        for (size_t n = 0; n < roots && found < count; n++) {
            if (skip && (index == 0 || fabs(x[n] - opening) < 1e-6)) {
                skip = false;
                continue;
            }
            real[found] = x[n] / opening;
            imag[found++] = y[n] / opening;
        }
    }
}

size_t xg_family_exponents(xg_family family, double opening, size_t count, double *real, double *imag) {
    if (!real || !imag || (unsigned)family > XG_NO_SLIP_ODD || !(opening > 0 && opening <= 2 * M_PI + 1e-12))
        return 0;
    if (family >= XG_NO_SLIP_EVEN) {
        stokes_exponents(family == XG_NO_SLIP_ODD, opening, count, real, imag);
        return count;
    }
    const bool mixed = family == XG_DIRICHLET_NEUMANN || family == XG_NEUMANN_DIRICHLET;
    for (size_t j = 0; j < count; j++) {
        real[j] = ((double)j + (mixed ? 0.5 : 1)) * M_PI / opening;
        imag[j] = 0;
    }
    return count;
}
