/* All the zeros of det M(lambda) in a strip, by the argument principle.
 *
 * The known zeros at small integers, where the solutions with f = z^lambda are dependent, are divided out. The strip
 * is cut into boxes so high that one exponential dominates the determinant above them. A box is halved until Newton's
 * method, for a zero of the box's whole count, converges in it. A multiple zero, or a tight cluster, is then resolved
 * on a circle around it. A system of second order needs none of this. */
#include "pde/singular/wedge.h"

#include <stdlib.h>

enum { NEWTON_STEPS = 14, CUTS = 6 };

/* Irregular, so that a cut is unlikely to meet a zero; if it does, the next is tried. */
static const double FRACTIONS[CUTS] = {0.4871, 0.5713, 0.4139, 0.6421, 0.3307, 0.7193};
static const double FARTHEST = 1e7;

typedef struct {
    xgi_pencil *pencil;
    double unit;      /* the zeros lie pi units apart, on average */
    double narrowest; /* the least opening in the plane of a branch */
    double skew;      /* by how much log |z| can grow faster from side to side in one branch than in another */
} search;

/* A box with bottom 0 includes its mirror image in the real axis. */
typedef struct {
    double left, right, bottom, top;
} box;

typedef struct {
    double complex place, phase, slope; /* the determinant up to a positive factor, and its logarithmic derivative */
} sample;

static sample sample_at(const search *s, double complex lambda) {
    const size_t order = s->pencil->general->order;
    double complex matrix[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM], derivative[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM];
    xgi_pencil_matrix(s->pencil, lambda, matrix, derivative);
    sample at = {lambda, xgi_invert(order, matrix, NULL), 0};
    if (at.phase == 0)
        return (sample){lambda, 0, NAN};
    at.phase /= xgi_magnitude(at.phase);
    for (size_t i = 0; i < order; i++)
        for (size_t j = 0; j < order; j++)
            at.slope += xgi_times(matrix[i * order + j], derivative[j * order + i]);
    for (int n = 0; n < s->pencil->degenerate_degrees; n++) {
        const double complex reciprocal = xgi_reciprocal(lambda - n);
        for (size_t k = xgi_general_shortfall(s->pencil->general, n); k > 0; k--) {
            at.slope -= reciprocal;
            at.phase *= reciprocal / xgi_magnitude(reciprocal);
        }
    }
    return at;
}

/* The change of argument on the way from `at` to `end`; NaN if that passes too near a zero. A step is accepted if the
 * logarithmic derivative changes little over it, and predicts the change of phase. */
static double follow(const search *s, sample *at, double complex end, double least_step) {
    const bool level = cimag(end) == cimag(at->place);
    double total = 0, length = s->unit * (1 + fabs(cimag(at->place)) / s->unit);
    while (at->place != end) {
        const double remaining = xgi_magnitude(end - at->place);
        length = fmin(fmin(length, remaining), 2 * s->unit + (level ? 0 : 0.5 * cimag(at->place)));
        const double complex step = (end - at->place) * (length / remaining);
        const sample next = sample_at(s, length == remaining ? end : at->place + step);
        const double predicted = 0.5 * cimag(step * (at->slope + next.slope));
        const double bend = xgi_magnitude(step * (next.slope - at->slope));
        const double defect = bend < 1.5 ? remainder(carg(next.phase * conj(at->phase)) - predicted, 2 * M_PI) : NAN;
        if (fabs(defect) < 0.3) {
            total += predicted + defect;
            length *= bend < 0.6 ? 2 : 1;
            *at = next;
        } else if ((length /= 2) < least_step) {
            return NAN;
        }
    }
    return total;
}

static double size_of(box b) {
    return fmax(b.right - b.left, b.top - b.bottom);
}

/* Negative if a zero lies on the edge. */
static int count_zeros(const search *s, box b) {
    const double complex corners[] = {b.right + b.bottom * I, b.right + b.top * I, b.left + b.top * I,
                                      b.left + b.bottom * I};
    const double least_step = 1e-3 * fmin(fmin(b.right - b.left, b.top - b.bottom), fmin(s->unit, 1));
    sample at = sample_at(s, corners[0]);
    double turn = 0;
    for (size_t k = 1; k < (b.bottom == 0 ? 4U : 5U) && !isnan(turn); k++)
        turn += follow(s, &at, corners[k % 4], least_step);
    const double count = turn / (b.bottom == 0 ? M_PI : 2 * M_PI);
    return fabs(count - round(count)) < 0.1 ? (int)round(count) : -1;
}

static bool contains(box b, double complex z) {
    return creal(z) > b.left && creal(z) < b.right && fabs(cimag(z)) < b.top && (b.bottom == 0 || cimag(z) > b.bottom);
}

/* A zero within its error of an integer is that integer, which lets resonant terms end. */
static bool record(const search *s, double complex value, size_t multiplicity, double error) {
    xgi_pencil *pencil = s->pencil;
    xgi_zero *zeros = xgi_extend(pencil->arena, pencil->zeros, pencil->zero_count, sizeof *zeros);
    if (!zeros)
        return false;
    if (cabs(value - round(creal(value))) <= fmax(error, 3e-14 * (1 + cabs(value))))
        value = round(creal(value));
    pencil->zeros = zeros;
    zeros[pencil->zero_count++] = (xgi_zero){value, multiplicity};
    return true;
}

static double complex slope_at(const void *context, double complex lambda) {
    return sample_at(context, lambda).slope;
}

/* Whether the box's zeros were all found close to `centre`, and recorded. */
static bool settle_cluster(const search *s, box b, double complex centre, size_t count) {
    xgi_cluster cluster;
    if (!xgi_cluster_resolve(s->pencil->arena->error, slope_at, s, centre, s->unit, count, &cluster))
        return false;
    for (size_t k = 0; k < cluster.count; k++)
        if (!contains(b, cluster.zeros[k].value))
            return false;
    for (const xgi_zero *zero = cluster.zeros; zero < cluster.zeros + cluster.count; zero++)
        if (cimag(zero->value) >= 0 &&
            !record(s, zero->value, zero->multiplicity, zero->multiplicity > 1 ? cluster.resolution : cluster.error))
            return false;
    return true;
}

static double complex middle_of(box b) {
    return 0.5 * (b.left + b.right) + (b.bottom == 0 ? 0 : 0.5 * (b.bottom + b.top)) * I;
}

/* Whether the box's zeros were found, and recorded. Near small integers the determinant is noisy, and circles do
 * better than Newton's method. */
static bool settle(const search *s, box b, size_t count) {
    double complex lambda = middle_of(b);
    for (size_t k = 0; k < NEWTON_STEPS && count <= XGI_MAX_SYSTEM; k++) {
        const double complex slope = sample_at(s, lambda).slope;
        double complex step = isfinite(xgi_magnitude(slope)) ? (double)count / slope : 0;
        step = b.bottom == 0 ? creal(step) : step;
        if (!contains(b, lambda -= step))
            return false;
        const double nearest = fmin(fmax(round(creal(lambda)), 0), s->pencil->degenerate_degrees);
        if (count > 1 || cabs(lambda - nearest) < 0.02) {
            if (cabs(step) < 1e-3 * fmin(s->unit, 1))
                return settle_cluster(s, b, lambda, count);
        } else if (cabs(step) < 1e-11 * s->unit) {
            return record(s, lambda, 1, 0);
        }
    }
    return false;
}

static bool isolate(const search *s, box b, size_t count) {
    if (count == 0 || settle(s, b, count))
        return true;
    if (s->pencil->arena->error->failed)
        return false;
    const double width = b.right - b.left, height = b.top - b.bottom;
    const bool upright = width > height || (b.bottom == 0 && (count == 1 || width > 2 * s->unit));
    for (size_t k = 0; k < CUTS && width > 1e-10 * s->unit; k++) {
        box part = b, rest = b;
        if (upright)
            part.left = rest.right = b.left + FRACTIONS[k] * width;
        else
            part.bottom = rest.top = b.bottom + FRACTIONS[k] * height;
        const int found = count_zeros(s, part);
        const size_t taken = (size_t)found * (part.bottom > 0 && b.bottom == 0 ? 2 : 1);
        if (found >= 0 && taken <= count)
            return isolate(s, part, (size_t)found) && isolate(s, rest, count - taken);
    }
    return record(s, middle_of(b), count, size_of(b)); /* the box is as small as rounding allows */
}

static int ascending(const void *a, const void *b) {
    const double complex difference = ((const xgi_zero *)a)->value - ((const xgi_zero *)b)->value;
    const double key = fabs(creal(difference)) > 1e-10 ? creal(difference) : cimag(difference);
    return (key > 0) - (key < 0);
}

/* Above this height the dominant exponential exceeds the others by e^25, and by their polynomial factors. */
static double height_at(const search *s, double right) {
    const double factors = (double)s->pencil->general->order * log(2 + fabs(right) * fmin(s->narrowest, 1));
    return (25 + factors + s->skew * fmax(fabs(right), 2)) / (2 * s->narrowest);
}

static bool search_slab(const search *s) {
    xgi_pencil *pencil = s->pencil;
    const size_t known = pencil->zero_count;
    for (size_t k = 0; k < CUTS; k++) {
        box b = {.left = isinf(pencil->searched) ? -1 - 0.3 * FRACTIONS[k] : pencil->searched};
        b.right = b.left + 4 * M_PI * FRACTIONS[k] * s->unit;
        b.top = height_at(s, b.right) * (0.6 + FRACTIONS[k]);
        const int count = count_zeros(s, b);
        if (count < 0)
            continue;
        if (!isolate(s, b, (size_t)count)) {
            pencil->zero_count = known;
            return false;
        }
        if (count > 0)
            qsort(pencil->zeros + known, pencil->zero_count - known, sizeof *pencil->zeros, ascending);
        pencil->searched = b.right;
        return true;
    }
    return XGI_FAIL(pencil->arena->error, "corner analysis: rounding hides the exponents above %g at an opening of %g",
                    fmax(pencil->searched, 0), pencil->opening);
}

/* At an integer, from the factors lambda (lambda - 1) ... of the two conditions, less the shortfall. */
static int polynomial_zeros(const xgi_pencil *pencil, int n) {
    return (n < pencil->sides[0].conditions.orders[0]) + (n < pencil->sides[1].conditions.orders[0]) -
           (int)xgi_general_shortfall(pencil->general, n);
}

/* With one condition on each side, det M is those factors times c_00 c_11 - c_01 c_10 exp(2 i lambda opening), up to an
 * exponential, with the opening in the plane of the branch. The columns are conjugate, so the zeros are real. Those
 * that rounding parts from a zero of the factors are put back. */
static bool list_second_order(const search *s, double high) {
    xgi_pencil *pencil = s->pencil;
    const double complex *c = pencil->entries;
    const double spacing = M_PI / s->narrowest, offset = carg(c[0] * c[3] * conj(c[1] * c[2])) / (2 * M_PI);
    const double left = fmax(pencil->searched, -1.1), right = fmax(high, 0) + spacing;
    const int orders[] = {pencil->sides[0].conditions.orders[0], pencil->sides[1].conditions.orders[0]};
    const int integers = (int)fmax(pencil->degenerate_degrees, fmax(orders[0], orders[1]));
    const size_t known = pencil->zero_count;
    int n = 0;
    for (long k = lround(left / spacing) - 2;;) {
        double zero = ((double)k + offset) * spacing;
        const double nearest = round(zero);
        if (fabs(zero - nearest) <= (nearest < integers ? 1e-10 + 1e-14 * spacing : 3e-14 * (1 + nearest)))
            zero = nearest;
        const double next = n < integers ? fmin(zero, n) : zero;
        if (next > right)
            break;
        int multiplicity = next == zero;
        k += multiplicity;
        if (n < integers && next == n)
            multiplicity += polynomial_zeros(pencil, n++);
        if (next > left && multiplicity > 0 && !record(s, next, (size_t)multiplicity, 0)) {
            pencil->zero_count = known;
            return false;
        }
    }
    pencil->searched = right;
    return true;
}

bool xgi_pencil_search(xgi_pencil *pencil, double high) {
    if (!(high < FARTHEST))
        return XGI_FAIL(pencil->arena->error, "corner analysis: a degree of %g is out of range", high);
    if (pencil->searched >= high)
        return true;
    search s = {pencil, 0, INFINITY, 0};
    double type = 0, least = INFINITY, most = -INFINITY;
    for (size_t b = 0; b < pencil->general->branch_count; b++) {
        const double complex span = pencil->sides[1].logarithms[b] - pencil->sides[0].logarithms[b];
        type += (double)pencil->general->branches[b].solutions.count * cimag(span);
        s.narrowest = fmin(s.narrowest, cimag(span));
        least = fmin(least, creal(span));
        most = fmax(most, creal(span));
    }
    s.skew = most - least;
    s.unit = 1 / (type + s.skew);
    if (pencil->general->order == 2 && pencil->powers == 1)
        return list_second_order(&s, high);
    while (pencil->searched < high)
        if (!search_slab(&s))
            return false;
    return true;
}
