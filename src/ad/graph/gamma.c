/* log |Gamma| and its derivatives. With n >= 1, derivative n is D_n(x) = D_n(x + 1) + (-1)^n (n - 1)! / x^n, which
 * leads to where Stirling's series holds. A negative x is reflected. */
#define _DEFAULT_SOURCE /* NOLINT: for lgamma_r, as lgamma writes to a global */
#include "ad/graph/primitives.h"

#include <math.h>

double xgi_lgamma(double x) {
    int sign;
    return lgamma_r(x, &sign);
}

/* (n - 1)! / x^n, whose two parts could leave the range of doubles. */
static double pole_term(double x, unsigned n) {
    double term = 1 / x;
    for (unsigned j = 1; j < n; j++)
        term *= j / x;
    return term;
}

static double at_positive(double x, unsigned n) {
    static const double bernoulli[] = {1.0 / 6,       -1.0 / 30, 1.0 / 42,      -1.0 / 30,     5.0 / 66,
                                       -691.0 / 2730, 7.0 / 6,   -3617.0 / 510, 43867.0 / 798, -174611.0 / 330};
    const unsigned shifts = x < 12 + n ? 12 + n - (unsigned)x : 0;
    const double far = x + shifts;
    double term = pole_term(far, n), sum = term / 2;
    term *= n / (2 * far);
    for (unsigned j = 2; j <= 2 * sizeof bernoulli / sizeof *bernoulli; j += 2) {
        sum += bernoulli[j / 2 - 1] * term; /* B_j (n + j - 2)! / (j! far^(n + j - 1)) */
        term *= (n + j - 1) * (n + j) / ((j + 1) * (j + 2) * far * far);
    }
    for (unsigned k = shifts; k-- > 0;)
        sum += pole_term(x + k, n);
    sum += n == 1 ? -log(far) : pole_term(far, n - 1);
    return n % 2 ? -sum : sum;
}

/* Derivative k of cot is a polynomial in it: P_0 = c and P_(k+1) = -(1 + c^2) P_k'. Its terms have one sign. */
static double cotangent_derivative(double c, unsigned order) {
    double p[XGI_HIGHEST_FAMILY_ORDER + 3] = {0, 1}; /* P_k has the parity of k + 1, so P_(k+1) fits in its gaps */
    for (unsigned k = 0; k < order; k++)
        for (unsigned j = k % 2; j <= k + 2; j += 2)
            p[j] = -(j + 1.0) * p[j + 1] - (j > 0 ? (j - 1.0) * p[j - 1] : 0);
    double sum = p[order + 1];
    for (unsigned j = order + 1; j >= 2; j -= 2)
        sum = sum * c * c + p[j - 2];
    return order % 2 ? sum : sum * c;
}

double xgi_lgamma_derivative(double x, double order) {
    const unsigned n = (unsigned)order;
    if (x > 0)
        return at_positive(x, n);
    const double offset = x - round(x);
    if (!(fabs(offset) > 0))
        return NAN;
    const double c = fabs(offset) < 0.25 ? 1 / tan(M_PI * offset) : tan(M_PI * (copysign(0.5, offset) - offset));
    return (n % 2 ? 1 : -1) * at_positive(1 - x, n) - pow(M_PI, n) * cotangent_derivative(c, n - 1);
}
