/* The matrix of a corner. A condition of order n takes a solution of a branch to a form sum_k c_k conj(z)^k / k!
 * f^(k + n)(z), so at distance 1 along its side an entry is a polynomial in lambda times z^lambda. */
#include "pde/singular/wedge.h"

static const double COMPLEMENTING = 1e-11, CLOSE_ZEROS = 0.01, SAME_ZERO = 1e-9;

static double complex *entry_at(const xgi_pencil *pencil, size_t row, size_t column) {
    return pencil->entries + (row * pencil->general->order + column) * pencil->powers;
}

/* Sums the c_k of a side's conditions on one solution. */
static void apply_conditions(const xgi_pencil *pencil, size_t side, const xgi_branch *branch, size_t solution) {
    const xgi_general *general = pencil->general;
    const xgi_graded *conditions = &pencil->sides[side].conditions;
    for (size_t e = 0; e < conditions->entry_count && conditions->deficits[e] == 0; e++) {
        const xgi_symbol_entry *entry = &conditions->entries[e];
        xgi_form form, image;
        form.branch = branch;
        form.exponent = 0;
        form.lag = general->lags[entry->field];
        form.powers = branch->inverse.polar;
        form.logs = 1;
        for (size_t k = 0; k < form.powers; k++)
            form.series[k] = xgi_vector_at(branch->solutions, solution)[k * general->field_count + entry->field];
        xgi_form_apply(&form, 1, entry, &image);
        const size_t row = side * general->order / 2 + entry->equation;
        xgi_form_accumulate(&image, 1, 1, entry_at(pencil, row, branch->first + solution));
    }
}

/* sum_k c_k lambda (lambda - 1) ... (lambda - k - order + 1), and its derivative unless that is NULL. */
static inline double complex falling_sum(const double complex *c, size_t powers, int order, double complex lambda,
                                         double complex *derivative) {
    double complex value = c[powers - 1], slope = 0;
    for (int q = (int)powers - 2 + order; q >= 0; q--) {
        if (derivative)
            slope = xgi_times(slope, lambda - q) + value;
        value = xgi_times(value, lambda - q) + (q >= order ? c[q - order] : 0);
    }
    if (derivative)
        *derivative = slope;
    return value;
}

/* Lopatinskii's condition: no solution that is a wave along the side and decays away from it meets the conditions.
 * Those solutions are residues of exp(i (z + t conj(z)) / (z_1 + t conj(z_1))), where z_1 is at distance 1 along the
 * side. A condition of order n takes them to sum_k c_k binomial(-n, k) (conj(z_1) / z_1)^k z_1^-n. */
static bool complements(const xgi_pencil *pencil, size_t side) {
    const xgi_general *general = pencil->general;
    const xgi_graded *conditions = &pencil->sides[side].conditions;
    const size_t half = general->order / 2;
    double complex matrix[XGI_MAX_SYSTEM * XGI_MAX_SYSTEM / 4];
    double sizes[XGI_MAX_SYSTEM] = {0};
    for (size_t e = 0; e < conditions->entry_count; e++)
        if (conditions->deficits[e] == 0)
            sizes[conditions->entries[e].equation] +=
                fabs(conditions->entries[e].coefficient) * general->field_sizes[conditions->entries[e].field];
    for (size_t e = 0; e < half * half; e++) {
        const int order = conditions->orders[e / half];
        matrix[e] = falling_sum(entry_at(pencil, side * half + e / half, e % half), pencil->powers, 0, -order, NULL);
        if (xgi_magnitude(matrix[e]) < 1e-3 * COMPLEMENTING * sizes[e / half])
            matrix[e] = 0;
    }
    return xgi_magnitude(xgi_invert(half, matrix, NULL)) > COMPLEMENTING;
}

/* From c_k to c_k (conj(z) / z)^k z^-n / k!. */
static void place_on_side(const xgi_pencil *pencil, size_t side, size_t b) {
    const xgi_branch *branch = &pencil->general->branches[b];
    const double complex logarithm = pencil->sides[side].logarithms[b];
    const size_t half = pencil->general->order / 2;
    for (size_t e = 0; e < half; e++) {
        double complex factor = cexp(-pencil->sides[side].conditions.orders[e] * logarithm);
        for (size_t k = 0; k < pencil->powers; k++) {
            for (size_t v = 0; v < branch->solutions.count; v++)
                entry_at(pencil, side * half + e, branch->first + v)[k] *= factor;
            factor *= cexp(-2 * cimag(logarithm) * I) / (double)(k + 1);
        }
    }
}

static bool has_lower_terms(const xgi_graded *graded) {
    return graded->deficits[graded->entry_count - 1] > 0;
}

static bool set_side(xgi_pencil *pencil, const xgi_wedge *wedge, size_t index) {
    const xgi_general *general = pencil->general;
    xgi_side *side = &pencil->sides[index];
    if (2 * wedge->sides[index].equation_count != general->order ||
        !xgi_grade(pencil->arena, general, &wedge->sides[index], &side->conditions))
        return false;
    const double angle = ((double)index - 0.5) * wedge->opening;
    const double complex normal = (general->axis[0] * I - general->axis[1]) * cexp(angle * I);
    side->normal[0] = creal(normal);
    side->normal[1] = cimag(normal);
    side->curvature = wedge->curvatures[index];
    pencil->has_shadows |= side->curvature != 0 || has_lower_terms(&side->conditions);
    for (size_t b = 0; b < 2 * general->branch_count; b++) {
        side->logarithms[b] = xgi_branch_log(&general->branches[b], angle);
        for (size_t v = 0; v < general->branches[b].solutions.count; v++)
            apply_conditions(pencil, index, &general->branches[b], v);
        place_on_side(pencil, index, b);
    }
    return complements(pencil, index);
}

static void clear_arena(void *arena) {
    xgi_arena_clear(arena);
}

xgi_pencil *xgi_pencil_new(xgi_arena *owner, const xgi_wedge *wedge) {
    xgi_arena *arena = xgi_adopt(owner, XGI_NEW(owner, xgi_arena, 1), clear_arena);
    if (!arena)
        return NULL;
    arena->error = owner->error;
    const double complex direction = wedge->direction[0] + wedge->direction[1] * I;
    if (!(wedge->opening > 0 && cabs(direction) > 0) ||
        !isfinite(wedge->opening + cabs(direction) + wedge->curvatures[0] + wedge->curvatures[1])) {
        xgi_error_set(arena->error, "corner analysis: the opening, direction or curvature of a corner is not valid");
        return NULL;
    }
    const double complex axis = direction / cabs(direction) * cexp(0.5 * wedge->opening * I);
    const xgi_general *general = xgi_general_along(arena, &wedge->interior, (double[]){creal(axis), cimag(axis)});
    xgi_pencil *pencil = general ? XGI_NEW(arena, xgi_pencil, 1) : NULL;
    if (!pencil)
        return NULL;
    *pencil = (xgi_pencil){.arena = arena,
                           .general = general,
                           .opening = wedge->opening,
                           .data_jump = wedge->data_jump,
                           .has_shadows = has_lower_terms(&general->interior),
                           .searched = -INFINITY};
    for (size_t b = 0; b < general->branch_count; b++)
        pencil->powers = xgi_larger(pencil->powers, general->branches[b].inverse.polar);
    while (xgi_general_shortfall(general, pencil->degenerate_degrees) > 0)
        pencil->degenerate_degrees++;
    pencil->entries = XGI_NEW(arena, double complex, general->order * general->order * pencil->powers);
    if (!pencil->entries || !set_side(pencil, wedge, 0) || !set_side(pencil, wedge, 1))
        return NULL;
    xgi_pencil_find_parts(pencil);
    return pencil;
}

xgi_error *xgi_pencil_report_to(xgi_pencil *pencil, xgi_error *error) {
    xgi_error *const before = pencil->arena->error;
    pencil->arena->error = error;
    return before;
}

double xgi_pencil_energy_degree(const xgi_pencil *pencil) {
    return pencil->field_parts[0].energy - pencil->general->lags[0];
}

/* z^lambda on the two sides in a branch, and then in its conjugate. If `scaled`, the larger of each two has size 1. */
static void side_powers(const xgi_pencil *pencil, size_t b, double complex lambda, bool scaled,
                        double complex powers[2][2]) {
    if (pencil->general->branches[b].skew == 0) { /* log z = -+ i opening / 2 */
        const double angle = creal(lambda) * pencil->opening / 2, growth = cimag(lambda) * pencil->opening / 2;
        const double fall = growth == 0 ? 1 : exp(-(scaled ? 2 : 1) * fabs(growth)), rise = scaled ? 1 : 1 / fall;
        const double complex turn = xgi_complex(cos(angle), sin(angle));
        powers[0][0] = powers[1][1] = conj(turn) * (growth > 0 ? rise : fall);
        powers[0][1] = powers[1][0] = turn * (growth > 0 ? fall : rise);
        return;
    }
    for (size_t image = 0; image < 2; image++, b += pencil->general->branch_count) {
        const double complex phases[] = {lambda * pencil->sides[0].logarithms[b],
                                         lambda * pencil->sides[1].logarithms[b]};
        const double excess = scaled ? fmax(creal(phases[0]), creal(phases[1])) : 0;
        for (size_t s = 0; s < 2; s++)
            powers[image][s] = cexp(phases[s] - excess);
    }
}

static inline void fill_columns(const xgi_pencil *pencil, size_t b, double complex lambda,
                                const double complex powers[2], double complex *matrix, double complex *derivative) {
    const xgi_branch *branch = &pencil->general->branches[b];
    const size_t order = pencil->general->order, half = order / 2, polar = branch->inverse.polar;
    for (size_t row = 0; row < order; row++) {
        const size_t s = row >= half;
        const int derivatives = pencil->sides[s].conditions.orders[row - s * half];
        for (size_t column = branch->first; column < branch->first + branch->solutions.count; column++) {
            double complex slope = 0;
            const double complex value =
                falling_sum(entry_at(pencil, row, column), polar, derivatives, lambda, derivative ? &slope : NULL);
            matrix[row * order + column] = xgi_times(value, powers[s]);
            if (derivative)
                derivative[row * order + column] =
                    xgi_times(slope + xgi_times(value, pencil->sides[s].logarithms[b]), powers[s]);
        }
    }
}

void xgi_pencil_matrix(const xgi_pencil *pencil, double complex lambda, double complex *matrix,
                       double complex *derivative) {
    const size_t count = pencil->general->branch_count;
    for (size_t b = 0; b < count; b++) {
        double complex powers[2][2];
        side_powers(pencil, b, lambda, derivative != NULL, powers);
        for (size_t image = 0; image < 2; image++)
            fill_columns(pencil, b + image * count, lambda, powers[image], matrix, derivative);
    }
}

static void include_zero(double distance, size_t multiplicity, double bound, xgi_annulus *annulus) {
    if (distance > bound) {
        annulus->outer = fmin(annulus->outer, distance);
        return;
    }
    annulus->zeros += multiplicity;
    annulus->inner = fmax(annulus->inner, distance);
}

bool xgi_pencil_cluster(xgi_pencil *pencil, double complex centre, double reach, xgi_annulus *annulus) {
    if (!xgi_pencil_search(pencil, creal(centre) + 1))
        return false;
    for (double bound = fmax(reach, SAME_ZERO);;) {
        *annulus = (xgi_annulus){0, 0, 1};
        for (size_t k = 0; k < pencil->zero_count; k++) {
            const xgi_zero *zero = &pencil->zeros[k];
            if (fabs(creal(zero->value - centre)) > 1)
                continue;
            include_zero(cabs(zero->value - centre), zero->multiplicity, bound, annulus);
            if (cimag(zero->value) > 0)
                include_zero(cabs(conj(zero->value) - centre), zero->multiplicity, bound, annulus);
        }
        for (int n = 0; n < pencil->degenerate_degrees; n++)
            include_zero(cabs(n - centre), xgi_general_shortfall(pencil->general, n), bound, annulus);
        if (annulus->outer >= 2 * annulus->inner || annulus->outer == 1)
            return true;
        bound = annulus->outer;
    }
}

/* Near the energy's degree, powers of log r grow too much for a series in them, and zeros below it must stay out. */
double xgi_pencil_reach(const xgi_pencil *pencil, double complex centre) {
    for (size_t i = 0; i < pencil->general->field_count; i++)
        if (creal(centre) < pencil->field_parts[i].energy + 0.2)
            return 0;
    return CLOSE_ZEROS;
}

typedef struct {
    const xgi_pencil *pencil;
    double complex centre;
} centred;

static void centred_matrix(const void *context, double complex t, double complex *matrix) {
    const centred *at = context;
    xgi_pencil_matrix(at->pencil, at->centre + t, matrix, NULL);
}

bool xgi_pencil_inverse(xgi_arena *arena, const xgi_pencil *pencil, double complex centre, xgi_annulus annulus,
                        size_t regular, xgi_laurent *inverse) {
    const xgi_analytic matrix = {pencil->general->order, centred_matrix, &(centred){pencil, centre},
                                 cimag(centre) == 0};
    return xgi_laurent_new(arena, &matrix, annulus, XGI_MAX_LOGS - 1, regular, inverse);
}

void xgi_pencil_chart(const xgi_pencil *pencil, const xgi_corner_frame *frame, bool on_hole, xgi_chart *chart) {
    const xg_expr angle = xg_sub(frame->angle, xg_const(pencil->opening / 2));
    xgi_chart_polar(pencil->general, &frame->frame, angle, on_hole ? frame->centre : NULL, chart);
}
