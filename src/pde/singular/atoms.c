/* Atoms as operations on whole arrays: exp(a log w + k conj(log z)) for arrays of a and k, or products of powers where
 * they are polynomials, which must be smooth at the origin.
 *
 * With zeta = x' + i y', a branch has log z = log zeta + h(arg zeta), h(t) = log((1 + s e^(-2it)) / (1 + s)). As
 * |s| < 1, h needs no cut, so log z is continued as far as the angle is. */
#include "pde/singular/atoms.h"

enum { DIGIT = 8, JOINED = 6 };

/* Logarithms stop here, so that values at the origin are limits. */
static const double LEAST_RADIUS = 1e-100;

static xg_complex times(double complex factor, xg_complex a) {
    return xg_cmul((xg_complex){xg_const(creal(factor)), xg_const(cimag(factor))}, a);
}

static xg_complex conjugate(xg_complex a) {
    return (xg_complex){a.re, xg_neg(a.im)};
}

static xg_complex one(void) {
    return (xg_complex){xg_const(1), xg_const(0)};
}

xg_complex xgi_branch_variable(const xgi_branch *branch, xg_expr x, xg_expr y) {
    const double complex *slope = branch->gradient;
    return (xg_complex){xg_add(xg_scale(creal(slope[0]), x), xg_scale(creal(slope[1]), y)),
                        xg_add(xg_scale(cimag(slope[0]), x), xg_scale(cimag(slope[1]), y))};
}

void xgi_chart_polynomial(const xgi_general *general, const xgi_frame *frame, xgi_chart *chart) {
    *chart = (xgi_chart){.general = general, .tape = frame->tape, .polynomial = true};
    for (size_t b = 0; b < general->branch_count; b++)
        chart->branches[b].z = xgi_branch_variable(&general->branches[b], frame->x, frame->y);
}

/* h(angle) */
static xg_complex distortion(const xgi_branch *branch, xg_expr angle) {
    if (branch->skew == 0)
        return (xg_complex){xg_const(0), xg_const(0)};
    const xg_expr twice = xg_scale(-2, angle);
    const double complex origin = clog(1 + branch->skew);
    const xg_complex turned = xg_clog(xg_cadd(one(), times(branch->skew, (xg_complex){xg_cos(twice), xg_sin(twice)})));
    return xg_csub(turned, (xg_complex){xg_const(creal(origin)), xg_const(cimag(origin))});
}

/* Only whole powers of z are taken at a hole, so the cut of log(1 - zeta / centre) does no harm. */
static void chart_hole(const xgi_frame *frame, xg_complex polar, const double *centre, xgi_chart *chart) {
    const xgi_general *general = chart->general;
    const double complex point = centre[0] + centre[1] * I;
    const xg_complex gap = xg_clog(xg_csub(one(), times(1 / point, (xg_complex){frame->x, frame->y})));
    const xg_expr bearing = xg_const(carg(point * (general->axis[0] - general->axis[1] * I)));
    const xg_complex log_zeta = {polar.re, xg_add(polar.im, gap.im)}, log_w = {xg_sub(polar.re, gap.re), polar.im};
    for (size_t b = 0; b < general->branch_count; b++) {
        const xgi_branch *branch = &general->branches[b];
        const xg_complex here = distortion(branch, log_zeta.im);
        const xg_complex there = xg_csub(distortion(branch, xg_add(bearing, gap.im)), distortion(branch, bearing));
        chart->branches[b].log_z = xg_cadd(log_zeta, here);
        chart->branches[b].log_w = xg_cadd(log_w, xg_csub(here, there));
        chart->branches[b].inverse_centre = 1 / (branch->gradient[0] * centre[0] + branch->gradient[1] * centre[1]);
    }
}

void xgi_chart_polar(const xgi_general *general, const xgi_frame *frame, xg_expr angle, const double *centre,
                     xgi_chart *chart) {
    *chart = (xgi_chart){.general = general, .tape = frame->tape, .on_hole = centre};
    const xg_complex polar = {xg_log(xg_max(xg_hypot(frame->x, frame->y), xg_const(LEAST_RADIUS))), angle};
    if (centre) {
        chart_hole(frame, polar, centre, chart);
        return;
    }
    for (size_t b = 0; b < general->branch_count; b++)
        chart->branches[b].log_z = chart->branches[b].log_w = xg_cadd(polar, distortion(&general->branches[b], angle));
}

/* Atoms of one branch and one power of the logarithm. */
typedef struct {
    xgi_arena *arena;
    const xgi_chart *chart;
    size_t branch, log, count;
    xgi_atom **atoms;
} group;

static xg_complex power_of(xg_complex base, size_t exponent) {
    if (exponent < 2)
        return exponent == 0 ? one() : base;
    return xg_cmul(power_of(base, exponent / 2), power_of(base, exponent - exponent / 2));
}

/* The array of Re(a) * real + k * whole, and with `imaginary`, of Im(a). */
static xg_expr exponents(const group *g, double real, double whole, bool imaginary) {
    double *entries = XGI_NEW(g->arena, double, g->count);
    for (size_t k = 0; entries && k < g->count; k++) {
        const xgi_atom *atom = g->atoms[k];
        entries[k] = imaginary ? cimag(atom->exponent) : real * creal(atom->exponent) + whole * (double)atom->power;
    }
    return entries ? xg_array(g->chart->tape, g->count, 1, entries) : xg_const(NAN);
}

static xg_complex polar_atoms(const group *g) {
    const xg_complex log_w = g->chart->branches[g->branch].log_w, log_z = g->chart->branches[g->branch].log_z;
    const double merged = g->chart->on_hole ? 0 : 1;
    const xg_expr imaginary = exponents(g, 0, 0, true);
    xg_complex phase = {xg_sub(xg_mul(exponents(g, 1, merged, false), log_w.re), xg_mul(imaginary, log_w.im)),
                        xg_add(xg_mul(exponents(g, 1, -merged, false), log_w.im), xg_mul(imaginary, log_w.re))};
    if (g->chart->on_hole)
        phase = xg_cadd(phase, xg_cmul((xg_complex){exponents(g, 0, 1, false), xg_const(0)}, conjugate(log_z)));
    return xg_cmul(xg_cexp(phase), times(1 / tgamma((double)g->log + 1), power_of(log_w, g->log)));
}

/* The array of base^indices[k], picked from the few scalar powers by a constant matrix. */
static xg_complex pick_powers(const group *g, xg_complex base, const size_t *indices) {
    size_t count = 0;
    for (size_t k = 0; k < g->count; k++)
        count = xgi_larger(count, indices[k] + 1);
    double *picks = XGI_NEW(g->arena, double, (g->count * count));
    xg_expr *parts = XGI_NEW(g->arena, xg_expr, 2 * count);
    if (count < 2 || !picks || !parts)
        return one();
    for (size_t k = 0; k < g->count; k++)
        picks[k * count + indices[k]] = 1;
    for (size_t j = 0; j < count; j++) {
        const xg_complex power = power_of(base, j);
        parts[j] = power.re;
        parts[count + j] = power.im;
    }
    const xg_expr matrix = xg_array(g->chart->tape, g->count, count, picks);
    return (xg_complex){xg_dot(matrix, xg_vector(count, parts)), xg_dot(matrix, xg_vector(count, parts + count))};
}

static xg_complex polynomial_atoms(const group *g) {
    const xg_complex z = g->chart->branches[g->branch].z, bases[] = {z, power_of(z, DIGIT), conjugate(z)};
    size_t *indices = XGI_NEW(g->arena, size_t, g->count);
    const xg_expr zeros = exponents(g, 0, 0, false);
    xg_complex product = {xg_add(xg_const(1), zeros), zeros};
    for (size_t factor = 0; indices && factor < 3; factor++) {
        for (size_t k = 0; k < g->count; k++) {
            const size_t degree = (size_t)creal(g->atoms[k]->exponent);
            indices[k] = factor == 0 ? degree % DIGIT : factor == 1 ? degree / DIGIT : g->atoms[k]->power;
        }
        product = xg_cmul(product, pick_powers(g, bases[factor], indices));
    }
    return product;
}

/* Joining costs a copy of every derivative, so it is for small parts only. */
xg_expr *xgi_atoms_record(xgi_arena *arena, const xgi_chart *chart, size_t count, xgi_atom *atoms, size_t *part_count) {
    const size_t branches = chart->general->branch_count;
    xg_expr *parts = XGI_NEW(arena, xg_expr, 2 * branches * XGI_MAX_LOGS);
    xgi_atom **members = XGI_NEW(arena, xgi_atom *, count);
    if (!parts || !members)
        return NULL;
    size_t place = 0;
    *part_count = 0;
    for (size_t key = 0; key < branches * XGI_MAX_LOGS; key++) {
        group g = {arena, chart, key / XGI_MAX_LOGS, key % XGI_MAX_LOGS, 0, members};
        for (size_t k = 0; k < count; k++)
            if (atoms[k].branch == g.branch && atoms[k].log == g.log)
                members[g.count++] = &atoms[k];
        if (g.count == 0)
            continue;
        for (size_t k = 0; k < 2 * g.count; k++)
            members[k % g.count]->places[k / g.count] = place++;
        const xg_complex values = chart->polynomial ? polynomial_atoms(&g) : polar_atoms(&g);
        parts[(*part_count)++] = values.re;
        parts[(*part_count)++] = values.im;
    }
    if (count > 0 && count < JOINED * *part_count) {
        parts[0] = xg_vector(*part_count, parts);
        *part_count = 1;
    }
    return parts;
}
