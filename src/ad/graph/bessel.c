/* The Bessel function J of real order v. C has integer orders only, and GSL would bring the GPL and an error handler
 * that belongs to the process and aborts.
 *
 *   small x     J = (x/2)^v sum_k (-x^2/4)^k / (k! Gamma(v + k + 1))
 *   large x     J = sqrt(2 / (pi x)) (P cos w - Q sin w), w = x - (v/2 + 1/4) pi, with Hankel's series P and Q
 *   in between  J_{m-1} = (2m/x) J_m - J_{m+1} downward from far above x, scaled by Neumann's identity
 *               (x/2)^f = sum_k (f + 2k) Gamma(f + k) / k! J_{f+2k}, where f is the fractional part of v.
 *
 * Sums are in long double, which where it is wider than double absorbs their rounding. */
#include "ad/graph/primitives.h"

#include <math.h>

#define PI 3.14159265358979323846264338327950288L
#define NEGLIGIBLE 1e-19L
#define LONGEST_RECURRENCE 1e7

static double power_series(double order, double x) {
    long double term = 1, sum = 1;
    for (int k = 1; k < 200 && (fabsl(term) > NEGLIGIBLE * fabsl(sum) || k < 1 - order); k++) {
        term *= -0.25L * x * x / (k * ((long double)order + k));
        sum += term;
    }
    return (double)(sum * pow(x / 2, order) / (order == 0 ? 1 : order * tgamma(order)));
}

static double hankel_series(double order, double x) {
    long double term = 1, series[2] = {1, 0};
    for (int k = 1; k < 60 && fabsl(term) > NEGLIGIBLE; k++) {
        term *= (4.0L * order * order - (2 * k - 1) * (2 * k - 1)) / (8.0L * k * x);
        series[k % 2] += k % 4 < 2 ? term : -term;
    }
    const long double shift = (fmod(order, 4) / 2 + 0.25L) * PI, c = cosl(shift), s = sinl(shift);
    const long double cosine = cos(x) * c + sin(x) * s, sine = sin(x) * c - cos(x) * s;
    return (double)(sqrtl(2 / (PI * x)) * (series[0] * cosine - series[1] * sine));
}

static double recurrence(double order, double x) {
    const double fraction = order - floor(order), reach = fmax(fabs(order), x);
    if (reach > LONGEST_RECURRENCE)
        return NAN;
    const long target = (long)floor(order), start = 2 * (long)((reach + 12 * cbrt(reach) + 12) / 2);
    const long double f = fraction, two_over_x = 2.0L / x;
    long double above = 0, here = 1, wanted = 0, sum = 0; /* Neumann's sum over Gamma(f + 1), by Horner's rule */
    for (long m = start; m >= 0 || m >= target; m--) {
        const long k = m / 2;
        if (m == target)
            wanted = here;
        if (m >= 0 && m % 2 == 0)
            sum = k == 0 ? here + sum : (f + m) * here + sum * (f + k) / (k + 1);
        const long double below = (f + m) * two_over_x * here - above;
        above = here;
        here = below;
        if (fabsl(here) > 0x1p400L)
            above *= 0x1p-400L, here *= 0x1p-400L, wanted *= 0x1p-400L, sum *= 0x1p-400L;
    }
    return (double)(wanted / sum * pow(x / 2, fraction) / tgamma(fraction + 1));
}

double xgi_bessel_j(double order, double x) {
    if (!isfinite(order) || isnan(x))
        return NAN;
    double sign = 1;
    if (order == rint(order)) { /* J_{-n}(x) = J_n(-x) = (-1)^n J_n(x) */
        sign = fmod(order, 2) != 0 && (order < 0) != (x < 0) ? -1 : 1;
        order = fabs(order);
        x = fabs(x);
    }
    if (x < 0)
        return NAN;
    if (isinf(x))
        return 0;
    if (x <= 4)
        return sign * power_series(order, x);
    return sign * (x >= 25 + order * order / 2 ? hankel_series(order, x) : recurrence(order, x));
}
