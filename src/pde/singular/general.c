/* The branches of an elliptic principal part L: the roots p of det L(1, p), in clusters.
 *
 * On the terms conj(z)^k / k! f^(k + lag)(z), the ratio t of d/dconj(z) to d/dz lowers k by one. So the sequences c_k
 * that L annihilates are the polar parts of L(t)^-1 g(t). They end at once for a simple root (Stroh's form), soon for a
 * multiple one (Goursat's), and go on as a fast series for roots that are close together, which loses no digits. */
#include "pde/singular/branches.h"

#include <limits.h>
#include <stdint.h>
#include <stdlib.h>

static const double CLOSE_ROOTS = 0.01, DEGENERATE = 1e-13, ROUNDING = 4e-15;

static int order_of(const xgi_general *general, const xgi_symbol_entry *entry) {
    return (int)(entry->derivative[0] + entry->derivative[1]) - (int)(entry->power[0] + entry->power[1]) +
           general->lags[entry->field];
}

typedef struct {
    uint64_t key;
    const xgi_symbol_entry *entry;
} ranked_entry;

static int by_key(const void *left, const void *right) {
    const ranked_entry *a = left, *b = right;
    return a->key != b->key ? (a->key > b->key) - (a->key < b->key) : (a->entry > b->entry) - (a->entry < b->entry);
}

static unsigned deficit_of(const xgi_general *general, const xgi_graded *graded, const xgi_symbol_entry *entry) {
    return (unsigned)(graded->orders[entry->equation] - order_of(general, entry));
}

/* Fills in the entries and deficits; the latter are NULL on failure. */
static xgi_graded with_entries(xgi_arena *arena, const xgi_general *general, const xgi_symbol *symbol,
                               xgi_graded graded) {
    const size_t count = symbol->entry_count;
    xgi_arena scratch = {.error = arena->error};
    ranked_entry *ranked = XGI_NEW(&scratch, ranked_entry, count);
    xgi_symbol_entry *entries = XGI_NEW(arena, xgi_symbol_entry, count);
    unsigned *deficits = XGI_NEW(arena, unsigned, count);
    const bool ready = ranked && entries && deficits;
    for (size_t k = 0; ready && k < count; k++) {
        const xgi_symbol_entry *entry = ranked[k].entry = &symbol->entries[k];
        const uint64_t digits[] = {deficit_of(general, &graded, entry),
                                   entry->equation,
                                   entry->field,
                                   entry->derivative[0],
                                   entry->derivative[1],
                                   entry->power[1]};
        for (size_t d = 0; d < sizeof digits / sizeof *digits; d++)
            ranked[k].key = ranked[k].key << 8 | digits[d];
    }
    if (ready)
        qsort(ranked, count, sizeof *ranked, by_key);
    for (size_t k = 0; ready && k < count; k++) {
        entries[k] = *ranked[k].entry;
        deficits[k] = deficit_of(general, &graded, &entries[k]);
    }
    xgi_arena_clear(&scratch);
    graded.entries = entries;
    graded.deficits = ready ? deficits : NULL;
    return graded;
}

bool xgi_grade(xgi_arena *arena, const xgi_general *general, const xgi_symbol *symbol, xgi_graded *graded) {
    const size_t count = symbol->entry_count;
    const xgi_symbol_entry *entries = symbol->entries;
    if (symbol->equation_count > XGI_MAX_SYSTEM)
        return false;
    *graded = (xgi_graded){.equation_count = symbol->equation_count, .entry_count = count};
    for (size_t e = 0; e < symbol->equation_count; e++)
        graded->orders[e] = INT_MIN;
    for (const xgi_symbol_entry *entry = entries; entry < entries + count; entry++) {
        if (entry->equation >= symbol->equation_count || entry->field >= general->field_count ||
            !isfinite(entry->coefficient))
            return false;
        if (order_of(general, entry) > graded->orders[entry->equation])
            graded->orders[entry->equation] = order_of(general, entry);
    }
    for (const xgi_symbol_entry *entry = entries; entry < entries + count; entry++)
        if (deficit_of(general, graded, entry) == 0 && entry->power[0] + entry->power[1] > 0)
            return false; /* it degenerates at the origin */
    for (size_t e = 0; e < symbol->equation_count; e++)
        if (graded->orders[e] == INT_MIN)
            return false;
    *graded = with_entries(arena, general, symbol, *graded);
    return graded->deficits != NULL;
}

static void principal_symbol(const xgi_general *general, const double complex *covector, double complex *matrix) {
    const xgi_graded *interior = &general->interior;
    for (size_t e = 0; e < general->field_count * general->field_count; e++)
        matrix[e] = 0;
    for (size_t k = 0; k < interior->entry_count && interior->deficits[k] == 0; k++) {
        const xgi_symbol_entry *entry = &interior->entries[k];
        double complex value = entry->coefficient;
        for (size_t axis = 0; axis < 2; axis++)
            for (unsigned d = 0; d < entry->derivative[axis]; d++)
                value = xgi_times(value, covector[axis]);
        matrix[entry->equation * general->field_count + entry->field] += value;
    }
}

/* The covector with components `along` x' and `across` it. */
static void rotate(const xgi_general *general, double complex along, double complex across, double complex *covector) {
    covector[0] = along * general->axis[0] - across * general->axis[1];
    covector[1] = along * general->axis[1] + across * general->axis[0];
}

/* Zero if the rows are dependent to rounding. */
static double complex determinant(const xgi_general *general, double complex along, double complex across) {
    double complex covector[2], matrix[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM];
    double scale;
    rotate(general, along, across, covector);
    principal_symbol(general, covector, matrix);
    const double complex relative = xgi_invert(general->field_count, matrix, &scale);
    return xgi_magnitude(relative) > ROUNDING ? scale * relative : 0;
}

/* The roots with Im p > 0, from the coefficients of det L(1, p) on a circle that passes among them. */
static bool find_roots(xgi_error *error, const xgi_general *general, double complex *roots) {
    const size_t order = general->order;
    const double first = cabs(determinant(general, 1, 0)), last = cabs(determinant(general, 0, 1));
    const double least = DEGENERATE * fmax(fmax(first, last), cabs(determinant(general, M_SQRT1_2, M_SQRT1_2)));
    if (!(first > least && last > least))
        return false;
    const double radius = pow(first / last, 1 / (double)order), step = 2 * M_PI / (double)(order + 1);
    double complex coefficients[XGI_MAX_SYSTEM + 1] = {0};
    for (size_t j = 0; j <= order; j++) {
        const double complex value = determinant(general, 1, radius * cexp(step * (double)j * I));
        for (size_t k = 0; k <= order; k++)
            coefficients[k] += value * cexp(-step * (double)(j * k % (order + 1)) * I);
    }
    for (size_t k = 0; k < order; k++)
        coefficients[k] = creal(coefficients[k]) / creal(coefficients[order]);
    if (!xgi_polynomial_roots(error, order, coefficients, roots))
        return false;
    size_t count = 0;
    for (size_t k = 0; k < order; k++) {
        const double complex root = radius * roots[k];
        const double length = hypot(1, creal(root));
        if (!(cabs(determinant(general, 1 / length, creal(root) / length)) > least))
            return false;
        if (cimag(root) > 0)
            roots[count++] = root;
    }
    return 2 * count == order;
}

/* |t| at the root q, in the branch of p. */
static double separation(double complex p, double complex q) {
    return cabs(q - p) / cabs(conj(p) - q);
}

/* Moves the roots that belong with roots[first] next to it. Their mean is accurate even where they are not. */
static double complex gather(size_t count, double complex *roots, size_t first, xgi_annulus *annulus) {
    double complex sum = roots[first], mean = sum;
    *annulus = (xgi_annulus){1, 0, 2};
    for (size_t k = first + 1; k < count; k++) {
        const double complex root = roots[k];
        if (separation(mean, root) > fmax(CLOSE_ROOTS, 4 * annulus->inner))
            continue;
        roots[k] = roots[first + annulus->zeros];
        k = first + annulus->zeros++;
        roots[k] = root;
        sum += root;
        mean = sum / (double)annulus->zeros;
        annulus->inner = 0;
        for (size_t j = first; j <= k; j++)
            annulus->inner = fmax(annulus->inner, separation(mean, roots[j]));
    }
    for (size_t k = 0; k < count; k++) {
        annulus->outer = fmin(annulus->outer, separation(mean, conj(roots[k])));
        if (k < first || k >= first + annulus->zeros)
            annulus->outer = fmin(annulus->outer, separation(mean, roots[k]));
    }
    return cabs(mean - I) < ROUNDING ? I : mean;
}

typedef struct {
    const xgi_general *general;
    const xgi_branch *branch;
} branch_context;

static void symbol_in_branch(const void *context, double complex t, double complex *matrix) {
    const branch_context *in = context;
    const double complex *gradient = in->branch->gradient;
    const double complex covector[] = {gradient[0] + t * conj(gradient[0]), gradient[1] + t * conj(gradient[1])};
    principal_symbol(in->general, covector, matrix);
}

static double without_noise(double value, double size) {
    return fabs(value) > ROUNDING * size ? value : 0;
}

/* An echelon basis has the fewest terms, and keeps fields apart that the equations do not couple. */
static void simplify(xgi_general *general, xgi_vectors solutions) {
    const size_t fields = general->field_count;
    size_t done = 0;
    for (size_t k = xgi_smaller(solutions.count, solutions.length / fields); k-- > 0;)
        for (size_t e = k * fields; e < (k + 1) * fields; e++)
            done = xgi_orthogonalise(solutions, done, solutions.count, e, e + 1, 0.05);
    for (size_t v = 0; v < solutions.count; v++) {
        double complex *solution = xgi_vector_at(solutions, v), largest = 0;
        for (size_t e = 0; e < solutions.length; e++)
            largest = cabs(solution[e]) > 1.001 * cabs(largest) ? solution[e] : largest;
        for (size_t e = 0; e < solutions.length; e++) {
            solution[e] = solution[e] == largest ? 1 : solution[e] / largest;
            general->field_sizes[e % fields] = fmax(general->field_sizes[e % fields], cabs(solution[e]));
        }
    }
    for (size_t e = 0; e < solutions.count * solutions.length; e++) {
        const double size = general->field_sizes[e % fields];
        const double complex entry = solutions.entries[e];
        solutions.entries[e] = without_noise(creal(entry), size) + without_noise(cimag(entry), size) * I;
    }
}

static bool solve_branch(xgi_arena *arena, xgi_general *general, xgi_annulus annulus, xgi_branch *branch) {
    branch->skew = (1 + I * branch->root) / (1 - I * branch->root);
    rotate(general, 1, branch->root, branch->gradient);
    const double complex area = -2 * cimag(branch->root) * I;
    branch->coordinate[0] = conj(branch->gradient[1]) / area;
    branch->coordinate[1] = -conj(branch->gradient[0]) / area;
    const xgi_analytic symbol = {general->field_count, symbol_in_branch, &(branch_context){general, branch}, false};
    /* A scalar symbol of second order is a multiple of t. */
    const size_t regular = general->field_count == 1 && general->order == 2 ? 0 : XGI_MAX_POWERS;
    if (!xgi_laurent_new(arena, &symbol, annulus, XGI_MAX_POWERS / 2, regular, &branch->inverse))
        return false;
    branch->solutions = xgi_laurent_chains(arena, &branch->inverse, annulus.zeros, NULL);
    if (branch->solutions.count != annulus.zeros)
        return false;
    simplify(general, branch->solutions);
    return true;
}

static double complex *conjugates(xgi_arena *arena, const double complex *values, size_t count) {
    double complex *copies = XGI_NEW(arena, double complex, count);
    for (size_t k = 0; copies && k < count; k++)
        copies[k] = conj(values[k]);
    return copies;
}

static bool mirror(xgi_arena *arena, const xgi_general *general, const xgi_branch *branch, xgi_branch *image) {
    const xgi_laurent *inverse = &branch->inverse;
    *image = *branch;
    image->root = conj(branch->root);
    image->first += general->order / 2;
    for (size_t axis = 0; axis < 2; axis++) {
        image->gradient[axis] = conj(branch->gradient[axis]);
        image->coordinate[axis] = conj(branch->coordinate[axis]);
    }
    image->inverse.terms =
        conjugates(arena, inverse->terms, (inverse->polar + inverse->regular) * inverse->size * inverse->size);
    image->solutions.entries =
        conjugates(arena, branch->solutions.entries, branch->solutions.count * branch->solutions.length);
    return image->inverse.terms && image->solutions.entries;
}

static bool find_branches(xgi_arena *arena, xgi_general *general) {
    double complex roots[XGI_MAX_SYSTEM];
    general->branches = XGI_NEW(arena, xgi_branch, general->order);
    if (!general->branches || !find_roots(arena->error, general, roots))
        return false;
    xgi_annulus annulus;
    for (size_t first = 0; first < general->order / 2; first += annulus.zeros) {
        xgi_branch *branch = &general->branches[general->branch_count++];
        branch->first = first;
        branch->root = gather(general->order / 2, roots, first, &annulus);
        if (!solve_branch(arena, general, annulus, branch))
            return false;
    }
    for (size_t b = 0; b < general->branch_count; b++)
        if (!mirror(arena, general, &general->branches[b], &general->branches[general->branch_count + b]))
            return false;
    return true;
}

const xgi_general *xgi_general_along(xgi_arena *arena, const xgi_symbol *interior, const double *axis) {
    const size_t fields = interior->field_count;
    if (fields == 0 || fields > XGI_MAX_SYSTEM || interior->equation_count != fields)
        return NULL;
    xgi_general *general = XGI_NEW(arena, xgi_general, 1);
    if (!general)
        return NULL;
    *general = (xgi_general){.field_count = fields, .axis = {axis[0], axis[1]}};
    int highest = INT_MIN, order = 0;
    for (size_t i = 0; i < fields; i++)
        highest = interior->field_orders[i] > highest ? interior->field_orders[i] : highest;
    for (size_t i = 0; i < fields; i++)
        general->lags[i] = highest - interior->field_orders[i];
    if (!xgi_grade(arena, general, interior, &general->interior))
        return NULL;
    for (size_t i = 0; i < fields; i++)
        order += general->interior.orders[i] - general->lags[i];
    if (order <= 0 || order % 2 != 0 || order > XGI_MAX_SYSTEM)
        return NULL;
    general->order = (size_t)order;
    return find_branches(arena, general) ? general : NULL;
}

const xgi_general *xgi_general_new(xgi_arena *arena, const xgi_symbol *interior) {
    return xgi_general_along(arena, interior, (double[]){1, 0});
}

size_t xgi_general_branches(const xgi_general *general) {
    return general->order / 2;
}

/* With z(n) / z(t) = a + i b for the tangent t, z maps (n - a t) / |b| to a unit normal of the image of the edge. */
void xgi_general_conormal(const xgi_general *general, const double *normal, double *conormal) {
    double shear = 0, stretch = 0;
    for (size_t b = 0; b < general->branch_count; b++) {
        const double complex *slope = general->branches[b].gradient;
        const double complex ratio =
            (slope[0] * normal[0] + slope[1] * normal[1]) / (slope[1] * normal[0] - slope[0] * normal[1]);
        shear += creal(ratio) / (double)general->branch_count;
        stretch += log(fabs(cimag(ratio))) / (double)general->branch_count;
    }
    conormal[0] = (normal[0] + shear * normal[1]) / exp(stretch);
    conormal[1] = (normal[1] - shear * normal[0]) / exp(stretch);
}

/* With z = a zeta + b conj(zeta), the foci are at z = 2 sqrt(a b). */
double xgi_general_focus(const xgi_general *general, size_t k, double *focus) {
    if (k >= general->branch_count)
        return 0;
    const double complex *slope = general->branches[k].gradient;
    const double complex a = (slope[0] - I * slope[1]) / 2, b = (slope[0] + I * slope[1]) / 2, z = 2 * csqrt(a * b);
    const double complex zeta = (conj(a) * z - b * conj(z)) / (cabs(a) * cabs(a) - cabs(b) * cabs(b));
    focus[0] = creal(zeta);
    focus[1] = cimag(zeta);
    return sqrt(fmin(cabs(a), cabs(b)) / fmax(cabs(a), cabs(b)));
}

static int monomials(int degree) {
    return degree < 0 ? 0 : degree + 1;
}

/* An elliptic operator maps polynomials onto polynomials, so its kernel is a difference of dimensions. */
size_t xgi_general_shortfall(const xgi_general *general, int degree) {
    int shortfall = (int)general->order;
    for (size_t i = 0; i < general->field_count; i++)
        shortfall -= monomials(degree - general->lags[i]) - monomials(degree - general->interior.orders[i]);
    return degree < 0 || shortfall < 0 ? 0 : (size_t)shortfall;
}

double complex xgi_branch_log(const xgi_branch *branch, double angle) {
    double complex logarithm = angle * I;
    if (branch->skew != 0)
        logarithm += clog(1 + branch->skew * cexp(-2 * angle * I)) - clog(1 + branch->skew);
    return cimag(branch->root) > 0 ? logarithm : conj(logarithm);
}
