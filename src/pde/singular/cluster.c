/* The power sums p_k = (1 / 2 pi i) \oint t^k d log f of the zeros inside a circle are accurate where the single zeros
 * are not. Newton's identities turn them into the coefficients of a polynomial with those zeros. Its coefficients
 * beyond the number of zeros would vanish exactly, so they measure the noise, and zeros that differ by no more than
 * that explains are one. */
#include "pde/singular/cluster.h"

enum { NODES = 48, RADII = 14, SPARE = 3, MOST_SUMS = XGI_MAX_SYSTEM + SPARE + 1 };
static const double CONVERGED = 3e-14, USABLE = 1e-4, MARGIN = 30;

typedef struct {
    xgi_slope *slope;
    const void *context;
    size_t count;
} function;

/* The sums are about the centre, in units of the radius. */
typedef struct {
    double complex centre, sums[MOST_SUMS];
    double radius, noise;
} circle;

/* coefficients[k] goes with t^(count - k). */
static void coefficients_of(const circle *c, size_t count, double complex *coefficients) {
    coefficients[0] = 1;
    for (size_t k = 1; k <= count; k++) {
        coefficients[k] = 0;
        for (size_t j = 1; j <= k; j++)
            coefficients[k] -= coefficients[k - j] * c->sums[j] / (double)k;
    }
}

static circle integrate(const function *f, double complex centre, double radius) {
    const bool real = cimag(centre) == 0;
    circle c = {.centre = centre, .radius = radius};
    for (size_t j = 0; j < (real ? NODES / 2 : NODES); j++) {
        const double complex t = cexp(M_PI * (double)(2 * j + 1) / NODES * I);
        double complex term = f->slope(f->context, centre + radius * t) * t * radius / NODES;
        for (size_t k = 0; k <= f->count + SPARE; k++, term *= t)
            c.sums[k] += real ? 2 * creal(term) : term;
    }
    double complex coefficients[MOST_SUMS];
    coefficients_of(&c, f->count + SPARE, coefficients);
    c.noise = 1e-16 + cabs(c.sums[0] - (double)f->count);
    for (size_t k = f->count + 1; k <= f->count + SPARE; k++)
        c.noise += (double)k * cabs(coefficients[k]) / SPARE;
    return c;
}

/* Smaller circles feel less of the zeros outside, and more of rounding. */
static circle best_circle(const function *f, double complex centre, double radius) {
    circle best = {.noise = INFINITY};
    for (int k = 0; k < RADII && best.noise > CONVERGED; k++) {
        const circle c = integrate(f, centre, ldexp(radius, -k));
        if (c.noise < best.noise)
            best = c;
        else if (best.noise < USABLE)
            break;
    }
    return best;
}

static circle moved(circle c, size_t count, double complex centre) {
    const double complex shift = (centre - c.centre) / c.radius;
    c.centre = centre;
    c.sums[0] = (double)count;
    for (size_t j = 1; j <= count; j++)
        for (size_t k = count; k >= j; k--)
            c.sums[k] -= shift * c.sums[k - 1];
    return c;
}

static circle about_mean(circle c, size_t count) {
    return moved(c, count, c.centre + c.radius * c.sums[1] / (double)count);
}

/* The number of zeros that are not at the centre, to within the noise. */
static size_t count_apart(const circle *c, size_t count) {
    double complex coefficients[MOST_SUMS];
    coefficients_of(c, count, coefficients);
    while (count > 0 && cabs(coefficients[count]) <= MARGIN * c->noise)
        count--;
    return count;
}

static void add_zero(xgi_cluster *cluster, double complex value, size_t multiplicity, double resolution) {
    if (fabs(cimag(value)) < cluster->resolution / 2)
        value = creal(value);
    for (xgi_zero *zero = cluster->zeros; zero < cluster->zeros + cluster->count; zero++)
        if (cabs(zero->value - value) < resolution) {
            zero->multiplicity += multiplicity;
            zero->value += (value - zero->value) * (double)multiplicity / (double)zero->multiplicity;
            return;
        }
    cluster->zeros[cluster->count++] = (xgi_zero){value, multiplicity};
}

/* Polynomial solutions put zeros of high order at integers, whatever else is near, so those are split off first. */
static bool solve(xgi_error *error, circle c, size_t count, xgi_cluster *cluster) {
    *cluster = (xgi_cluster){.error = MARGIN * c.noise * c.radius, .resolution = sqrt(MARGIN * c.noise) * c.radius};
    c = about_mean(c, count);
    if (count_apart(&c, count) > 0 && cabs(c.centre - round(creal(c.centre))) < c.radius) {
        c = moved(c, count, round(creal(c.centre)));
        const size_t apart = xgi_larger(count_apart(&c, count), 1);
        if (apart < count)
            add_zero(cluster, c.centre, count - apart, 0);
        c = about_mean(c, count = apart);
    }
    const size_t apart = count_apart(&c, count);
    double complex coefficients[MOST_SUMS], ascending[MOST_SUMS] = {0}, roots[XGI_MAX_SYSTEM] = {0};
    coefficients_of(&c, count, coefficients);
    for (size_t k = 0; k < count; k++)
        ascending[k] = coefficients[count - k];
    if (apart > 0 && !xgi_polynomial_roots(error, count, ascending, roots))
        return false;
    for (size_t k = 0; k < count; k++)
        add_zero(cluster, c.centre + c.radius * roots[k], 1, count > 1 ? cluster->resolution : 0);
    return true;
}

bool xgi_cluster_resolve(xgi_error *error, xgi_slope *slope, const void *context, double complex centre, double radius,
                         size_t count, xgi_cluster *cluster) {
    const function f = {slope, context, count};
    const circle wide = best_circle(&f, centre, radius);
    if (!(wide.noise < USABLE) || !solve(error, wide, count, cluster))
        return false;
    if (cluster->count == 1)
        return true;
    /* The error of distinct zeros goes as noise * radius^count, which a circle that hugs them may lower. */
    double spread = 0;
    centre = about_mean(wide, count).centre;
    for (size_t k = 0; k < cluster->count; k++)
        spread = fmax(spread, cabs(cluster->zeros[k].value - centre));
    const circle tight = integrate(&f, centre, 4 * spread);
    const bool better =
        tight.noise < USABLE && tight.noise * pow(tight.radius / wide.radius, (double)count) < wide.noise;
    return !better || solve(error, tight, count, cluster);
}
